import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cvmbench, scratchDirectory } from '../../cli.ts';
import { fio, folderOf, sar } from './synthetic-logs.ts';

/** A results directory with three runs of each guest, and the folder of its last trial. */
async function results() {
  const files = [100, 101, 102, 90, 91, 92].flatMap((rate) => {
    const run = `${rate < 100 ? 'tdx' : 'legacy'}/run${rate}`;
    return [
      [`${run}/guest/fio.txt`, fio(rate)],
      [`${run}/sar_all.dat`, sar(rate - 50)],
    ];
  });
  const logs = folderOf(Object.fromEntries(files));
  const root = join(scratchDirectory(), 'results');
  await cvmbench('import', `legacy=${logs}/legacy`, `tdx=${logs}/tdx`, '--out', root);
  return { root, trial: join(root, 'trials', readdirSync(join(root, 'trials')).sort().at(-1)) };
}

const edit = (path, change) =>
  writeFileSync(path, JSON.stringify(change(JSON.parse(readFileSync(path, 'utf8')))));
const candidateOf = (summary, name) =>
  summary.comparisons.find(({ metric }) => metric === name).candidate.values;

test.for([
  ['a raw file that is cut off', 'guest/fio.txt', (path) => truncateSync(path, 260), 'cut off'],
  [
    'a raw file of zeros',
    'guest/fio.txt',
    (path) => writeFileSync(path, Buffer.alloc(400)),
    'raw file is damaged',
  ],
  ['a raw file that is gone', 'guest/fio.txt', rmSync, 'does not exist'],
  ['a folder for a raw file', 'guest/fio.txt', (path) => [rmSync(path), mkdirSync(path)], 'is a directory'],
  ['a record that is cut off', 'trial.json', (path) => truncateSync(path, 50), 'not valid JSON'],
  [
    'a record with a bad field',
    'trial.json',
    (path) => edit(path, (old) => ({ ...old, round: 'x' })),
    'round',
  ],
  [
    "a record that names another folder's file",
    'trial.json',
    (path) => edit(path, (old) => ({ ...old, files: [{ ...old.files[0], path: '../fio.txt' }] })),
    "outside the trial's folder",
  ],
  ['a record that is gone', 'trial.json', rmSync, 'did not finish'],
  ['a trial that is gone', '.', (path) => rmSync(path, { recursive: true }), '5 of 6 trials'],
])('%s costs only its trial, and the results count as incomplete', async ([, name, damage, cause]) => {
  const { root, trial } = await results();
  damage(join(trial, name));
  const { status, json } = await cvmbench('compare', root, '--json');
  expect([status, candidateOf(json(), 'read_bandwidth')]).toEqual([3, [90e6, 91e6]]);
  expect(
    json()
      .warnings.map(({ message }) => message)
      .join(),
  ).toContain(cause);
});

test("a damaged collector's file costs only its statistics", async () => {
  const { root, trial } = await results();
  writeFileSync(join(trial, 'host/sar_all.dat'), Buffer.alloc(400, 0xff));
  const summary = (await cvmbench('compare', root, '--json')).json();
  expect(candidateOf(summary, 'read_bandwidth')).toEqual([90e6, 91e6, 92e6]);
  expect(candidateOf(summary, 'cpu_idle')).toEqual([40, 41]);
  expect(summary.warnings).toContainEqual(expect.objectContaining({ code: 'collector-failed' }));
});

test.for([
  ['damaged', (folder) => truncateSync(join(folder, 'boot.json'), 20)],
  ['gone', (folder) => rmSync(folder, { recursive: true })],
])("a boot's record that is %s is named, and not taken for a run on hardware", async ([, damage]) => {
  const root = scratchDirectory();
  cpSync(join(import.meta.dirname, '../store/fixtures/format-1'), root, { recursive: true });
  damage(join(root, 'boots', readdirSync(join(root, 'boots'))[0]));
  const codes = (await cvmbench('compare', root, '--json')).json().warnings.map(({ code }) => code);
  expect(codes).toEqual(expect.arrayContaining(['emulated', 'lost-boot']));
  expect(codes).not.toContain('mixed-emulation');
});

test("a copy of a trial's folder does not count twice", async () => {
  const { root, trial } = await results();
  cpSync(trial, `${trial} copy`, { recursive: true });
  const summary = (await cvmbench('compare', root, '--json')).json();
  expect(candidateOf(summary, 'read_bandwidth')).toEqual([90e6, 91e6, 92e6]);
});

test.for([
  ['is damaged', (path) => truncateSync(path, 20), /manifest\.json is damaged.*Restore it/],
  ['is of a newer format', (path) => edit(path, () => ({ formatVersion: 99 })), /format version 99.*Upgrade/],
])('results whose manifest %s are refused by every command that reads them', async ([, damage, message]) => {
  const { root } = await results();
  damage(join(root, 'manifest.json'));
  for (const argv of [
    ['compare', root],
    ['compare', `tdx=${root}`],
    ['report', root, '--out', join(scratchDirectory(), 'report')],
    ['trend', root],
  ]) {
    expect(await cvmbench(...argv), argv[0]).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  }
});

test('NAME=DIR picks the guest of that name, or keeps two directories apart', async () => {
  const [{ root: monday }, { root: friday }] = [await results(), await results()];
  const pairs = async (...sources) =>
    (await cvmbench('compare', ...sources, '--json'))
      .json()
      .comparisons.filter(({ metric }) => metric === 'read_bandwidth')
      .map(({ baseline, candidate }) => `${baseline.name} ${candidate.name} ${candidate.n}`);
  expect(await pairs(monday, friday)).toEqual(['legacy tdx 6']);
  expect(await pairs(`legacy=${monday}`, `tdx=${friday}`)).toEqual(['legacy tdx 3']);
  expect(await pairs(`a=${monday}`, `b=${friday}`)).toContain('a/legacy b/tdx 3');
});
