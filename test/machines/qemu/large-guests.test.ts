// On a synthetic TDX host, with the times that others have published.
import { expect, test } from 'vitest';
import { loadConfig } from '../../../configs/load.ts';
import { GiB } from '../../../configs/quantities.ts';
import { kinds } from '../../../machines/kinds/index.ts';
import { plannedFiles, qemuCommandLine } from '../../../machines/qemu/command-line.ts';
import { planExperiment } from '../../../scripts/run/plan/plan.ts';
import { cvmbench } from '../../cli.ts';
import { experimentFiles } from '../../runs.ts';
import { syntheticHost, tdxServer } from '../host/synthetic-host.ts';

const guests = { legacy: { kind: 'legacy' }, tdx: { kind: 'tdx' } };
const workloads = { touch: { tool: 'first-touch' } };

async function commandLines(flags, config) {
  const host = syntheticHost(tdxServer, {
    'proc/cpuinfo': tdxServer['proc/cpuinfo'].replace('vmx', `vmx ${flags}`),
  });
  const { setups } = await planExperiment(
    host,
    await loadConfig(experimentFiles({ guests, workloads, ...config }).file),
  );
  return setups[0].guests.map((guest) =>
    qemuCommandLine(guest.config, guest.launching.platform, plannedFiles(guest, '', '')),
  );
}

test.each([
  ['nonstop_tsc', {}, ['host,pmu=off,invtsc=on', 'host,pmu=off,invtsc=on']],
  ['constant_tsc', {}, ['host,pmu=off', 'host,pmu=off']],
  ['nonstop_tsc', { vm: { cpu: 'host,-invtsc' } }, ['host,-invtsc,pmu=off', 'host,-invtsc,pmu=off']],
  [
    'nonstop_tsc',
    { guests: { legacy: { kind: 'legacy', accelerator: 'tcg' } } },
    ['max,erms=off,fsrm=off,pmu=off'],
  ],
])('on a host with %s, and with %j, guests get the CPUs %j', async (flags, config, cpus) => {
  expect((await commandLines(flags, config)).map((argv) => argv[argv.indexOf('-cpu') + 1])).toEqual(cpus);
});

test.each([
  [[0, 1], true],
  [0, false],
])('guests on node %j start stopped: %s', async (numaNode, isStopped) => {
  expect((await commandLines('', { vm: { numaNode } })).map((argv) => argv.includes('-S'))).toEqual([
    isStopped,
    isStopped,
  ]);
});

test.each([
  [8, 64, 1200],
  [248, 32, 680],
])('a TD of %i vCPUs and %i GiB may boot for twice the published %i s', (vcpus, size, seconds) => {
  expect(kinds.tdx.times.longestBoot({ vcpus, memory: size * GiB })).toBeGreaterThan(2 * seconds);
});

test("a plan counts a large TD's teardown, and only once where it is measured too", async () => {
  const expected = async (tool) => {
    const config = {
      vm: { memory: '400GiB' },
      guests: { tdx: guests.tdx },
      workloads: { one: { tool } },
      rounds: 1,
    };
    return (await cvmbench('plan', experimentFiles(config).file, '--json')).json().expectedSeconds;
  };
  for (const tool of ['wakeup', 'boot']) {
    expect(await expected(tool)).toBeGreaterThan(5539);
    expect(await expected(tool)).toBeLessThan(1.5 * 5539);
  }
});
