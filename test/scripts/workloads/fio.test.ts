import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { measureTrial } from '../../../analysis/sources/measure-trial.ts';
import { parseText } from '../../../analysis/parsers/parse-file.ts';
import { GiB, MiB } from '../../../configs/quantities.ts';
import { fioSchema } from '../../../configs/workloads/fio.ts';
import { diskShares } from '../../../scripts/workloads/fio-sizes.ts';
import { figures } from '../../analysis/parsers/logs.ts';
import { localTrial } from './local-trial.ts';

/** `meanwhile` stands for the time in which collectors and neighbours get ready. */
async function runFio(settings, meanwhile?) {
  const trial = await localTrial();
  const { measure } = trial.context;
  trial.context.measure = async (...args) => {
    await meanwhile?.(trial.context);
    return measure(...args);
  };
  trial.context.guest.disk = join(trial.root, 'disk');
  trial.context.config.disk.size = 16 * MiB;
  writeFileSync(trial.context.guest.disk, Buffer.alloc(16 * MiB, 1));
  const result = await trial.run({ tool: 'fio', ramp: 0, runtime: 1, buffered: 1, ...settings });
  return { ...trial, ...result };
}

test('p99 is of the whole latency, and results of the first release keep that of completion', async () => {
  const { folder, measurements, series } = await runFio({ rw: 'randread' });
  const text = readFileSync(join(folder, 'guest/fio.json'), 'utf8');
  const { lat_ns: whole, clat_ns: completion } = JSON.parse(text).jobs[0].read;
  const p99 = (all) => all.find(({ metric }) => metric === 'read_latency_p99');
  expect(p99(measurements)).toMatchObject({ value: whole.percentile['99.000000'], method: 'whole-latency' });
  expect(series).toMatchObject([{ metric: 'read_latency', method: 'whole-latency' }]);

  const stored = await measureTrial(
    { files: [{ path: 'guest/fio.json', scope: 'workload', tool: 'fio' }] },
    folder,
  );
  expect(p99(stored.measurements).value).toBe(completion.percentile['99.000000']);
  expect(p99(stored.measurements).method).toBeUndefined();
});

test.each([
  ['--lat_percentiles=0', undefined],
  ['--lat_percentiles=1', 'whole-latency'],
])("fio's text and JSON agree on what %s measures", async (option, method) => {
  const { context } = await localTrial();
  const argv = ['fio', '--name=a', '--ioengine=null', '--size=1m', option];
  for (const format of ['normal', 'json']) {
    const { measurements } = parseText(
      await context.guest.machine.check([...argv, `--output-format=${format}`]),
    );
    const p99 = measurements.find(({ metric }) => metric === 'read_latency_p99');
    expect([figures({ measurements: [p99] })['read_latency_p99 a'] > 0, p99.method]).toEqual([true, method]);
  }
});

test('each sequential job keeps to its own part of the disk, also when it starts over', async () => {
  const { context } = await runFio({
    numjobs: 4,
    bs: '1m',
    rate_iops: 10,
    write_lat_log: 'io',
    log_offset: 1,
  });
  const blocks = [1, 2, 3, 4].map((job) => {
    const log = readFileSync(join(context.inGuest.directory, `io_lat.${job}.log`), 'utf8');
    return [
      ...new Set(
        log
          .trim()
          .split('\n')
          .map((row) => Number(row.split(',')[4]) / MiB),
      ),
    ];
  });
  expect(blocks.sort((a, b) => a[0] - b[0]).map(String)).toEqual([
    '0,1,2,3',
    '4,5,6,7',
    '8,9,10,11',
    '12,13,14,15',
  ]);
});

test.each([{}, { thread: 1 }])('fio loads early, and no job works before its window: %j', async (more) => {
  const settings = { rw: 'write', numjobs: 3, zero_buffers: 1, exec_prerun: 'echo >>loaded', ...more };
  const { folder, context, windows } = await runFio(settings, async ({ inGuest, guest }) => {
    const loaded = () => readFileSync(join(inGuest.directory, 'loaded'), 'utf8');
    await expect.poll(loaded, { timeout: 60_000 }).toBe('\n\n\n');
    await sleep(1500);
    expect(readFileSync(guest.disk).includes(0)).toBe(false);
  });
  expect(readFileSync(context.guest.disk).includes(0)).toBe(true);
  expect(windows).toEqual([{ seconds: 1, opened: true }]);
  expect(JSON.parse(readFileSync(join(folder, 'guest/fio.json'), 'utf8')).jobs[0].error).toBe(0);
});

test("the user's own commands and description may have several lines", async () => {
  const { status, context } = await runFio({
    exec_prerun: 'echo \'it is\' >before # a comment\n\techo "so" >>before\n',
    exec_postrun: 'cp before after\necho done\n',
    description: 'one\ntwo\n',
  });
  expect(status).toBe('ok');
  expect(readFileSync(join(context.inGuest.directory, 'after'), 'utf8')).toBe('it is\nso\n');
});

test('a job that ends when it is steady does not take its wait for that', async () => {
  const settings = { steadystate: 'iops:1%', ss_dur: 3, runtime: 2 };
  const { folder } = await runFio(settings, () => sleep(6000));
  const [job] = JSON.parse(readFileSync(join(folder, 'guest/fio.json'), 'utf8')).jobs;
  expect([job.steadystate.attained, job.read.runtime >= 2000]).toEqual([0, true]);
});

test('jobs that cannot have a block each run as before, with a warning', async () => {
  const { status, codes } = await runFio({ numjobs: 4, bs: '8m' });
  expect([status, codes]).toEqual(['ok', ['fio-jobs-overlap']]);
});

test.each([
  [{}, { offset_increment: 3413 * MiB, size: 3413 * MiB }],
  [{ size: '1g' }, { offset_increment: 3413 * MiB, size: GiB }],
  [
    { size: '100%', offset: '4G' },
    { offset_increment: 2 * GiB, size: 2 * GiB },
  ],
  [{ size: '5z' }, undefined],
])('three jobs on 10 GiB with %j', (own, shares) => {
  expect(diskShares(fioSchema.parse({ tool: 'fio', numjobs: 3, ...own }), 10 * GiB)).toEqual(shares);
});
