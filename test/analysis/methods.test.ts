import { describe, expect, it } from 'vitest';
import { methodUse, mixedMethods } from '../../analysis/methods.ts';
import { withLatenciesApart } from '../../analysis/sources/latencies-apart.ts';
import { summarise } from '../../analysis/summarise.ts';
import { syntheticDataset } from './synthetic-dataset.ts';

const workloads = { seq: { read_bandwidth: 3e9, read_latency_p99: 6e4 } };
const fio = (parameters, methods?) => ({ workloads, trial: { tool: 'fio', parameters, methods } });
const mixed = (dataset) => summarise(dataset).warnings.filter(({ code }) => code === 'mixed-methods');

describe('comparing across methods', () => {
  const sequential = { rw: 'read', numjobs: '4' };

  it('warns once when only one guest was measured by a method that affects the workload', () => {
    const dataset = syntheticDataset({ legacy: fio(sequential), tdx: fio(sequential, ['disk-shares']) });
    expect(mixed(dataset)).toMatchObject([
      { workload: 'seq', message: expect.stringContaining('disk-shares') },
    ]);
  });

  it.each([
    ['both used it', sequential, ['disk-shares']],
    ['there is one job', { rw: 'read', numjobs: '1' }, undefined],
    ['the jobs are random', { rw: 'randread', numjobs: '4' }, undefined],
  ])('is quiet when %s', (_, parameters, methods) => {
    const guests = { legacy: fio(parameters, methods), tdx: fio(parameters, ['disk-shares']) };
    expect(mixed(syntheticDataset(guests))).toEqual([]);
  });

  it('knows that a TD always had an invariant TSC', () => {
    const [before, after] = [fio({}), { ...fio({}), boot: { methods: ['invariant-tsc'] } }];
    expect(mixed(syntheticDataset({ legacy: after, tdx: before }))).toEqual([]);
    expect(mixed(syntheticDataset({ legacy: after, bounce: before }))).toHaveLength(1);
  });

  it.each([
    [{ accelerator: 'tcg' }, 1],
    [{ accelerator: 'kvm' }, 0],
    [{ accelerator: 'tcg', environment: { 'vm.cpu': 'max' } }, 0],
    [{ accelerator: 'tcg', argv: [] }, 0],
  ])("knows whose CPU is the emulator's default: %j", (facts, warnings) => {
    const guest = (methods?) => ({ ...fio({}), boot: { argv: ['-accel'], ...facts, methods } });
    expect(mixed(syntheticDataset({ legacy: guest(), bounce: guest(['no-fast-strings']) }))).toHaveLength(
      warnings,
    );
  });

  it('does not take a new iperf3 for a new method', () => {
    const uses = ['3.12', '3.18'].map((version) => {
      const { trials, boots } = syntheticDataset({
        legacy: {
          workloads,
          trial: {
            tool: 'iperf3',
            parameters: { instances: '1', streams: '4' },
            methods: ['cpu-per-stream'],
          },
          boot: { environment: { 'guest.iperf3': version } },
        },
      });
      return methodUse({ metric: 'received_throughput', trial: trials[0], boot: boots[0] });
    });
    expect(uses.map((use) => use['cpu-per-stream'])).toEqual([undefined, true]);
    expect(mixedMethods(uses)).toEqual([]);
  });
});

describe("fio's two kinds of percentile", () => {
  function compared(whole: string[]) {
    const dataset = syntheticDataset({ legacy: fio({}), tdx: fio({}) });
    for (const { guest, measurements } of dataset.trials)
      for (const each of measurements)
        if (whole.includes(guest) && each.metric.endsWith('p99')) each.method = 'whole-latency';
    const apart = withLatenciesApart(dataset);
    const metrics = summarise(apart).comparisons.map(({ metric, labels }) => [metric, labels]);
    return { metrics, warnings: mixed(apart).length };
  }

  it('are never compared with each other', () => {
    expect(compared(['tdx'])).toEqual({ metrics: [['read_bandwidth', {}]], warnings: 1 });
  });

  it.each([[[]], [['legacy', 'tdx']]])('keep their name where all runs agree: %j', (whole) => {
    const metrics = [
      ['read_bandwidth', {}],
      ['read_latency_p99', {}],
    ];
    expect(compared(whole)).toEqual({ metrics, warnings: 0 });
  });
});
