import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeNights } from '../../analysis/trends/synthetic-nights.ts';
import { cvmbench, scratchDirectory } from '../../cli.ts';

const nights = (count, describe) => writeNights(scratchDirectory(), count, describe);
const trendOf = async (...args) => (await cvmbench('trend', ...args, '--json')).json();
const gate = async (...args) => (await cvmbench('trend', ...args, '--fail-on-regression')).status;
const changesOf = ({ series }) =>
  Object.fromEntries(
    series.map(({ name, changes }) => [
      name.split(' ').at(-1),
      changes.map(({ index, cause }) => [index, cause]),
    ]),
  );

test('a slower host moves both guests and not their ratio', async () => {
  const folder = nights(16, (night) => ({
    levels: night < 9 ? { legacy: 9e9, tdx: 8e9 } : { legacy: 7.2e9, tdx: 6.4e9 },
    environment: () => ({
      'host.microcode': night < 9 ? '0x1' : '0x2',
      'host.memory': `${65_000_000 + night}`,
    }),
  }));
  const trend = await trendOf(folder);
  expect(changesOf(trend)).toEqual({ legacy: [[9, 'host']], tdx: [[9, 'host']], 'tdx/legacy': [] });
  expect(trend.series[0].changes[0]).toMatchObject({
    date: '2026-01-10T02:00:07.250Z',
    run: join(folder, 'lab7-nightly-2026-01-10-2'),
    environment: [{ name: 'host.microcode', before: '0x1', after: '0x2' }],
  });
  expect((await cvmbench('trend', folder)).stdout).toContain('slower host');
});

test('a larger overhead moves the ratio, and a changed setting does not start a new series', async () => {
  const folder = nights(12, (night) => ({
    levels: { legacy: 9e9, tdx: night < 7 ? 8e9 : 6e9 },
    config: { guests: { tdx: night < 7 ? {} : { kernelArgs: 'idle=poll' } } },
    environment: (guest) => (guest === 'tdx' && night >= 7 ? { 'vm.kernelArgs': 'idle=poll' } : {}),
  }));
  expect(changesOf(await trendOf(folder))).toEqual({
    legacy: [],
    tdx: [[7, 'overhead']],
    'tdx/legacy': [[7, 'overhead']],
  });
  const { stdout } = await cvmbench('trend', folder);
  expect(stdout).toContain('larger overhead');
  expect(stdout.match(/tdx vm.kernelArgs: \(none\) -> idle=poll/g)).toHaveLength(1);
  expect(await gate(folder)).toBe(1);
  expect(await gate(folder, '--accept', '2026-01-08T02:00:07Z')).toBe(0);
});

test("a throttled baseline's last digits are no change, and do not blame the host", async () => {
  const folder = nights(6, (night) => ({
    still: true,
    levels: { legacy: night < 4 ? 9.6588e9 : 9.6572e9, tdx: night < 3 ? 9.6588e9 : 3.6801e9 },
  }));
  const overhead = [[3, 'overhead']];
  expect(changesOf(await trendOf(folder))).toEqual({ legacy: [], tdx: overhead, 'tdx/legacy': overhead });
});

test.for([
  [0.995, 'overhead'],
  [0.9, 'host-and-overhead'],
])('beside a loss of half, a baseline that falls to %s of its level means %s', async ([share, cause]) => {
  const folder = nights(12, (night) => ({
    still: true,
    levels: night < 6 ? { legacy: 9e9, tdx: 8e9 } : { legacy: 9e9 * share, tdx: 4e9 },
  }));
  expect(changesOf(await trendOf(folder)).tdx).toEqual([[6, cause]]);
});

test("a night's figures are those that compare gives", async () => {
  const folder = nights(1, () => ({}));
  const { comparisons } = (
    await cvmbench('compare', join(folder, 'lab7-nightly-2026-01-01-2'), '--json')
  ).json();
  const { baseline, candidate, ratio } = comparisons.find(({ headline }) => headline);
  const { series } = await trendOf(folder);
  expect(series.map(({ nights }) => nights[0].value)).toEqual([baseline.mean, candidate.mean, ratio]);
});

test('hosts, experiments and configurations that take turns are followed separately', async () => {
  const folder = scratchDirectory();
  const one = (level) => ({ legacy: level });
  writeNights(folder, 8, () => ({ levels: one(9e9), config: { vm: { vcpus: 8 } } }));
  writeNights(folder, 8, () => ({ levels: one(5e9), config: { vm: { vcpus: 4 } }, hour: 4 }));
  writeNights(join(folder, 'deeper'), 8, (night) => ({ levels: one(night < 4 ? 3e9 : 2e9), host: 'lab8' }));
  writeNights(folder, 8, () => ({ levels: one(1e9), name: 'other' }));
  const { series } = await trendOf(folder);
  expect(
    Object.fromEntries(series.map(({ name, nights, changes }) => [name, [nights.length, changes.length]])),
  ).toEqual({
    'lab7 nightly (vm.vcpus=8) send received_throughput legacy': [8, 0],
    'lab7 nightly (vm.vcpus=4) send received_throughput legacy': [8, 0],
    'lab8 nightly send received_throughput legacy': [8, 1],
    'lab7 other send received_throughput legacy': [8, 0],
  });
});

test('an incomplete latest run never passes, on any host; an earlier one only warns', async () => {
  const withUnfinished = (which) =>
    nights(6, (night) => ({ status: night === which ? 'running' : 'complete' }));
  const [latest, earlier] = [withUnfinished(5), withUnfinished(2)];
  writeNights(latest, 7, () => ({ host: 'lab8' }));
  expect(await gate(latest)).toBe(3);
  expect(await gate(earlier)).toBe(0);
  expect((await trendOf(earlier)).warnings).toMatchObject([{ code: 'incomplete-run' }]);
});

test('a guest that the host can no longer run fails the gate, unlike one that it never could', async () => {
  const losing = (night, guests) =>
    nights(6, (at) => ({ config: { guests }, levels: at < night ? undefined : { legacy: 9e9 } }));
  const lost = losing(4, { legacy: {}, tdx: {} });
  expect(await gate(lost)).toBe(3);
  expect((await trendOf(lost)).incomplete).toMatchObject([
    { reason: expect.stringContaining('left out tdx') },
  ]);
  expect(await gate(losing(0, { legacy: {}, tdx: {} }))).toBe(0);
  expect(await gate(losing(4, { legacy: {} }))).toBe(0);
});

test('a run that cannot be read costs one night, and fails the gate if it may be the latest', async () => {
  const folder = nights(6, () => ({}));
  writeFileSync(join(folder, 'lab7-nightly-2026-01-06-2/manifest.json'), '{');
  const trend = await trendOf(folder);
  expect(trend.series[0].nights).toHaveLength(5);
  expect(trend.warnings).toMatchObject([{ code: 'unreadable-run' }]);
  expect(await gate(folder)).toBe(3);
});

test('a link or a copy of a run counts once', async () => {
  const folder = nights(5, () => ({}));
  const last = join(folder, 'lab7-nightly-2026-01-05-2');
  symlinkSync(last, join(folder, 'a-latest'));
  cpSync(last, join(folder, 'saved'), { recursive: true });
  const { series, warnings } = await trendOf(folder, last);
  expect(series[0].nights.map(({ run }) => run).slice(4)).toEqual([last]);
  expect(warnings).toMatchObject([{ code: 'copied-run' }]);
});

test('--metric and --baseline choose the series, and name the choices when wrong', async () => {
  const folder = nights(2, () => ({ accelerator: 'tcg' }));
  const { series, emulated } = await trendOf(folder, '--metric', 'sent_throughput', '--baseline', 'tdx');
  expect(series.at(-1).name).toBe('lab7 nightly send sent_throughput legacy/tdx');
  expect(emulated).toBe(true);
  expect((await cvmbench('trend', folder, '--metric', 'speed')).stderr).toMatch(
    /"speed".*received_throughput/,
  );
  expect((await cvmbench('trend', folder, '--baseline', 'snp')).stderr).toMatch(/"snp".*legacy and tdx/);
});

test('a folder without runs, or a path that is not there, is bad input', async () => {
  const folder = scratchDirectory();
  expect(await cvmbench('trend', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('holds no results'),
  });
  expect(await cvmbench('trend', join(folder, 'x'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('does not exist'),
  });
});
