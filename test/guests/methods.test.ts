import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSources } from '../../analysis/sources/load.ts';
import { figures } from '../analysis/parsers/logs.ts';
import { cvmbench } from '../cli.ts';
import { experimentFiles, ownState } from '../runs.ts';

test('a real guest takes more requests than its limit, gives each stream a vCPU, and records its methods', async () => {
  ownState();
  const { file, out } = experimentFiles({
    vm: { vcpus: 3, memory: '384MiB', warmMemory: false, disk: { size: '16MiB' } },
    guests: { legacy: { kind: 'legacy' } },
    workloads: {
      lower: { tool: 'command', run: 'echo 16 >/proc/sys/fs/aio-max-nr' },
      deep: { tool: 'fio', numjobs: 2, iodepth: 32, ramp: 0, runtime: 1 },
      streams: { tool: 'iperf3', streams: 2, runtime: 2 },
      after: {
        tool: 'command',
        run: ['cat', '/proc/sys/fs/aio-max-nr'],
        metrics: { limit: { pattern: '(\\d+)', unit: 'requests', better: 'lower' } },
      },
      memory: { tool: 'memory', buffer: '16MiB', runtime: '20ms', delays: [] },
    },
    collect: [],
    rounds: 1,
    retries: 0,
    tuning: { irqs: false, dropCaches: false },
  });
  const { status, stderr } = await cvmbench('run', file, '--out', out);
  expect(status, stderr).toBe(0);

  const { trials, boots } = await loadSources([out]);
  const trial = (name) => trials.find(({ workload }) => workload === name);
  expect(trial('deep').methods).toEqual(['disk-shares']);
  expect(trial('deep').measurements).toContainEqual(expect.objectContaining({ method: 'whole-latency' }));
  expect(figures(trial('after')).limit).toBe(16);
  const pinning = trial('streams').commands.find(({ argv }) => argv.some((word) => word.includes('taskset')));
  expect(pinning.argv.slice(-3)).toEqual(['2', '1', '2']);
  expect(
    JSON.parse(readFileSync(join(trial('memory').folder, 'guest/caches.json'), 'utf8')).one,
  ).toBeGreaterThan(0);
  const hasErms = /\berms\b/.test(boots[0].environment['guest.cpuFlags']);
  if (boots[0].accelerator === 'tcg')
    expect([hasErms, boots[0].methods]).toEqual([false, ['no-fast-strings']]);
  expect(boots[0].environment['guest.clocksource']).toMatch(/^[\w-]+$/);
});
