import { expect, test } from 'vitest';
import { parseText } from '../../../analysis/parsers/parse-file.ts';
import { figures, fixture, parseFixture, warningCodes } from './logs.ts';

const KiB = 1024;

test.for([
  [
    '3.33-progress.json',
    {
      'read_bandwidth job': 2048511,
      'read_iops job': 500.124969,
      'read_latency_mean job': 7017.582709,
      'read_latency_p99 job': 16192,
    },
  ],
  [
    '3.39-progress.json',
    { 'read_bandwidth job': 2048511, 'read_latency_mean job': 4222.098451, 'read_latency_p99 job': 23680 },
  ],
  ['3.39-plus.json', { 'read_bandwidth job': 2045954, 'read_latency_p99 job': 18048 }],
  ['3.33-three-formats.txt', { 'read_bandwidth job': 2045954, 'write_latency_p99 job': 20352 }],
  [
    '3.39-two-groups.txt',
    {
      'read_bandwidth job 1': 2004 * KiB,
      'read_latency_mean job 1': 200370.46,
      'read_latency_p99 job 1': 2089e3,
      'read_latency_p99 job 2': 18560,
      'write_iops later': 301,
      'write_latency_mean later': 51470,
    },
  ],
  ['3.33-group-reporting.txt', { 'read_bandwidth job': 4004 * KiB, 'read_iops job': 1000 }],
  ['3.33-unified.txt', { 'mixed_bandwidth job': 3988 * KiB, 'mixed_latency_p99 job': 6304 }],
  ['3.33-bits.txt', { 'read_bandwidth job': 16.4e6 / 8 }],
  ['3.33-v2.terse', { 'read_bandwidth job 1': 1848 * KiB, 'read_iops job 2': 358 }],
  ['3.33-v3.terse', { 'read_bandwidth job 1': 1793 * KiB, 'write_bandwidth job 2': 1998 * KiB }],
  [
    '3.39-v5.terse',
    { 'read_iops job 1': 418, 'write_bandwidth job 1': 1675 * KiB, 'write_bandwidth job 2': 2000 * KiB },
  ],
  ['3.39-status-interval.json', { 'read_bandwidth job': 1639040, 'read_latency_p99 job': 16192 }],
  ['3.33-status-interval.txt', { 'read_bandwidth job': 1999 * KiB, 'read_latency_mean job': 5440.41 }],
  [
    'synthetic-2.14.txt',
    {
      'read_bandwidth old': 102400 * KiB,
      'read_iops old': 1600,
      'read_latency_mean old': 10e6,
      'read_latency_p99 old': 20e6,
    },
  ],
])('reads %s', ([name, right]) => {
  const result = parseFixture(`fio/${name}`);
  expect(result.status, result.error).toBe('ok');
  const found = figures(result);
  for (const [key, value] of Object.entries(right)) expect(found[key], key).toBeCloseTo(value, 5);
});

test.for([
  ['3.39-client.json', [2052096, 2045954]],
  ['3.33-client.terse', [1998 * KiB, 1996 * KiB]],
  ['3.33-client.txt', [2002 * KiB, 1994 * KiB]],
])('reads the jobs of %s without the total over all clients', ([name, right]) => {
  const { status, measurements } = parseFixture(`fio/${name}`);
  expect(status).toBe('ok');
  expect(measurements.filter(({ metric }) => metric === 'read_bandwidth').map(({ value }) => value)).toEqual(
    right,
  );
});

test.for([
  ['3.33-sigint.json', 'interrupted by signal 2'],
  ['3.39-sigint.json', 'interrupted by signal 2'],
  ['3.33-sigint.txt', 'interrupted by signal 2'],
  ['3.33-sigint.terse', 'interrupted by signal 2'],
  ['3.33-disk-full.txt', 'No space left on device'],
  ['3.39-disk-full.json', 'no space left on device'],
  ['3.33-disk-full-layout.txt', 'No space left on device'],
  ['3.33-no-engine.txt', 'engine nosuch not loadable'],
])('%s is a failure', ([name, cause]) => {
  expect(parseFixture(`fio/${name}`)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining(cause),
    measurements: [],
  });
});

test('sees an interruption after its message was taken out to make the JSON valid', () => {
  const text = fixture('fio/3.39-sigint.json');
  expect(parseText(text.slice(text.indexOf('{')))).toMatchObject({ status: 'failed', measurements: [] });
});

test('a job that was paused as it began has not been interrupted, and its rate is of the time that it worked', () => {
  const text = fixture('fio/emulated-3.39-paused-at-start.json');
  const { total_ios: requests, runtime } = JSON.parse(text).jobs[0].read;
  expect(runtime).toBe(1694);
  expect(figures(parseText(text))['read_iops job']).toBeCloseTo(requests / 1.694);
});

test.for([
  ['four jobs that were paused', { numjobs: '4' }, 1694, 8008, 'ok'],
  ['four jobs without group_reporting', { numjobs: '4', group_reporting: undefined }, 1694, 2002, 'ok'],
  ['one job that was stopped', {}, 1694, 1694, 'failed'],
  ['four jobs that were stopped', { numjobs: '4' }, 1694, 6776, 'failed'],
  ['two sections that were stopped', {}, 1694, 3388, 'failed'],
  ['two sections that were stopped half-way', {}, 1001, 2002, 'failed'],
])('a short runtime in a synthetic report of %s', ([, options, runtime, jobRuntime, status]) => {
  const report = JSON.parse(fixture('fio/emulated-3.39-paused-at-start.json'));
  const [job] = report.jobs;
  Object.assign(job['job options'], options);
  job.read.runtime = runtime;
  job.job_runtime = jobRuntime;
  expect(parseText(JSON.stringify(report, null, 2)).status).toBe(status);
});

test('an interim report with time left is not taken for the result', () => {
  const reports = fixture('fio/3.39-status-interval.json').split(/(?<=^\}\n)/m);
  expect(reports).toHaveLength(3);
  expect(parseText(reports[0] + reports[1])).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('time left'),
    measurements: [],
  });
});

test('parallel jobs share a group, and jobs after a stonewall or in another output do not', () => {
  const { jobs } = parseText(fixture('fio/3.39-two-groups.txt') + fixture('fio/3.39-plus.json'));
  expect(jobs.map(({ group }) => group)).toEqual(['1.0', '1.0', '1.1', '2.0']);
});

test('keeps the good output of a file that also holds a failed one', () => {
  const result = parseText(fixture('fio/3.33-sigint.txt') + fixture('fio/3.33-group-reporting.txt'));
  expect(result.status).toBe('failed');
  expect(result.measurements.filter(({ metric }) => metric === 'read_iops')).toMatchObject([{ value: 1000 }]);
});

test('a client whose results never came is a failure, also after a good run', () => {
  const text = fixture('fio/3.39-client.json');
  expect(parseText(text + text.slice(0, text.indexOf('{'))).error).toContain('no results');
});

test('text and JSON give the same parameters', () => {
  const parameters = { rw: 'read', bs: '4096', ioengine: 'psync', iodepth: '1', numjobs: '1' };
  expect(parseFixture('fio/3.33-status-interval.txt').jobs[0].parameters).toEqual(parameters);
  expect(parseFixture('fio/3.39-plus.json').jobs[0].parameters).toMatchObject(parameters);
});

test('warns of terse lines that make up only part of their group', () => {
  const text = fixture('fio/3.33-v3.terse');
  expect(warningCodes(parseText(text))).toEqual([]);
  expect(warningCodes(parseText(text.slice(0, text.indexOf('\n') + 1)))).toEqual(['fio-terse-partial']);
});

test('reads a terse line that follows on from a progress line', () => {
  const text = fixture('fio/3.33-v3.terse');
  const pasted = `Jobs: 1 (f=1): [R(1)][50.0%][r=2MiB/s][eta 00m:01s]${text}`;
  expect(parseText(pasted, 'fio')).toEqual(parseText(text));
});
