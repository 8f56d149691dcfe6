import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cvmbench } from '../cli.ts';
import { bootLoader } from '../guests/uefi-image.ts';
import { experimentFiles, ownState, readJson, recordsIn } from '../runs.ts';
import { cloudImage } from './cloud-image.ts';

test('cloud-init lets root and another user in, and no trial starts before the guest has settled', async (context) => {
  context.skip(process.getuid() !== 0 || !existsSync(bootLoader), 'it needs root and systemd-boot-efi');
  ownState();
  const { file, out } = experimentFiles({
    vm: { vcpus: 2, memory: '1GiB', image: await cloudImage(), warmMemory: false, disk: { size: '64MiB' } },
    guests: { legacy: { kind: 'legacy' }, bounce: { kind: 'bounce', login: { user: 'lab' } } },
    workloads: {
      settled: {
        tool: 'command',
        run: 'test -e /run/late-is-done && echo "uid $(($(id -u) + 1))"',
        metrics: { uid: { pattern: 'uid (\\d+)', unit: 'count', better: 'higher' } },
      },
      read: { tool: 'fio', ramp: '0s', runtime: '2s' },
      send: { tool: 'iperf3', runtime: '2s' },
    },
    rounds: 1,
    retries: 0,
  });
  const { status, stderr } = await cvmbench('run', file, '--out', out);
  expect(status, stderr).toBe(0);
  const { comparisons } = readJson(out, 'summary.json');
  const { baseline, candidate } = comparisons.find(({ metric }) => metric === 'uid');
  expect([baseline.mean, candidate.mean], 'commands run as root under both logins').toEqual([1, 1]);
  for (const { environment, warnings } of recordsIn(out, 'boot')) {
    expect(environment['guest.os']).toMatch(/Debian.*13/);
    expect(warnings.map(({ code }) => code)).not.toContain('still-starting');
  }
}, 1_800_000);
