import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RunError } from '../../../base/errors.ts';
import { cvmbench } from '../../cli.ts';
import { processesMentioning, recordsIn } from '../../runs.ts';
import { loopbackSshd } from '../../sshd.ts';
import { localRun } from './local-run.ts';

const machines = (name, more = {}) => ({ kind: 'legacy', ssh: `ssh://${name}%n.invalid`, ...more });
/** The test provider names each guest's state folder after its address. */
const ownNumber = 'n=${CVMBENCH_STATE_DIR%.invalid}; n=${n##*[a-z]}';
const waits = 'tail -f "$PWD/log"';
/** Ends a second after the measured guest has added a line. */
const outlasts = 'touch seen; n=$(wc -l <seen); until [ $(wc -l <seen) != $n ]; do sleep 0.05; done; sleep 1';
const appears = (directory, name) =>
  expect.poll(() => existsSync(join(directory, name)), { timeout: 100_000 }).toBe(true);
const running = ({ guests }) => guests.filter(({ isRunning }) => isRunning);

async function figuresOf(out, guest = 'candidate') {
  const { comparisons } = (await cvmbench('compare', out, '--all', '--json')).json();
  return Object.fromEntries(comparisons.map((each) => [each.metric, each[guest].values]));
}

test('copies open their windows together, and give one sample a round', async () => {
  const { run, out, provider } = localRun((scripted) => ({
    guests: { one: machines('one', { count: 3 }), two: machines('two', { count: 3 }) },
    // The third copy's set-up outlasts the others' whole run.
    workloads: {
      a: scripted(`${ownNumber}; sleep 1; echo score $((n * 10))`, {
        setup: `${ownNumber}; [ $n != 3 ] || sleep 1.2`,
      }),
    },
  }));
  expect(await run()).toMatchObject({ planned: 2, open: 0 });
  const [trial] = recordsIn(out);
  expect(trial.copies.map(({ boot }) => boot)).toEqual(
    ['', '-copy2', '-copy3'].map((end) => trial.boot + end),
  );
  expect(Math.max(...trial.copies.map(({ opened }) => opened))).toBeLessThan(trial.copies[0].closed);
  expect([recordsIn(out, 'boot').length, running(provider)]).toEqual([6, []]);
  expect(await figuresOf(out)).toEqual({
    score: [60],
    score_slowest: [10],
    score_fastest: [30],
    score_fairness: [expect.closeTo((100 * 60 ** 2) / (3 * 1400))],
  });
  const gate = await cvmbench('compare', out, '--json', '--budget', 'two:a:score_slowest=5%');
  expect(gate.json().gate.checks.at(-1).name).toMatch(/two.* a score_slowest/);
});

test('a copy that dies fails the trial and stops the others, and all boot again', async () => {
  const { run, trials, provider, directory } = localRun((scripted) => ({
    guests: { one: machines('one', { count: 3 }) },
    workloads: { a: scripted(`[ -e again ] || { echo >>log; ${waits}; }; sleep 1; echo score 1`) },
  }));
  const outcome = run();
  await expect.poll(() => processesMentioning(`${directory}/log`).length, { timeout: 100_000 }).toBe(3);
  writeFileSync(join(directory, 'again'), '');
  const [, second] = provider.guests;
  second.crash();
  expect((await outcome).open).toBe(0);
  expect(trials('status', 'error')).toEqual(['failed Copy 2: Guest one: its kernel panicked', 'ok ']);
  expect([provider.guests.length, running(provider), processesMentioning(directory)]).toEqual([6, [], []]);
});

test('a copy that does not boot stops the boots of the others', async () => {
  const { run, trials, provider } = localRun(
    (scripted) => ({
      guests: { one: machines('one', { count: 3 }) },
      workloads: { a: scripted('echo score 1') },
      retries: 0,
    }),
    {},
    ({ config }, signal) => {
      if (config.ssh.includes('one2')) throw new RunError('No key is left');
      return new Promise((resolve) =>
        signal.aborted ? resolve() : signal.addEventListener('abort', resolve),
      );
    },
  );
  expect((await run()).open).toBe(1);
  expect([trials('error'), provider.guests]).toEqual([['The boot failed. Copy 2: No key is left'], []]);
});

test('the signal stops all copies and neighbours, and resume measures the trial', async () => {
  const { run, resume, provider, directory, trials } = localRun((scripted) => ({
    guests: { one: machines('one', { count: 2 }) },
    neighbours: { noisy: machines('noisy', { workload: scripted(`${outlasts}; echo score 5`) }) },
    workloads: {
      a: scripted(`[ -e again ] || { echo >>log; ${waits}; }; sleep 1; echo >>seen; echo score 1`),
    },
  }));
  const stop = new AbortController();
  const outcome = run({ signal: stop.signal });
  await appears(directory, 'log');
  stop.abort();
  expect((await outcome).open).toBe(1);
  expect([running(provider), processesMentioning(directory)]).toEqual([[], []]);
  writeFileSync(join(directory, 'again'), '');
  expect((await resume()).open).toBe(0);
  expect(trials('status')).toEqual(['ok']);
});

test('neighbours can be swept, are busy for the whole window, and their load is recorded', async () => {
  const { run, out, directory } = localRun((scripted) => ({
    guests: { one: machines('one'), two: machines('two') },
    neighbours: {
      noisy: machines('noisy', {
        workload: scripted(`touch busy$$; ${outlasts}; rm busy$$; echo score 7`, { ramp: '1s' }),
      }),
    },
    workloads: { a: scripted('ls | grep -c busy >>seen || :; echo score 1') },
    sweep: { 'neighbours.noisy.count': [0, 2] },
  }));
  expect((await run()).open).toBe(0);
  expect(readFileSync(join(directory, 'seen'), 'utf8')).toBe('0\n0\n2\n2\n');
  const load = { name: 'noisy', kind: 'legacy', tool: 'command', coverage: 1 };
  expect(recordsIn(out).map(({ neighbours }) => neighbours)).toMatchObject([
    ...[undefined, undefined],
    ...Array(2).fill([load, load]),
  ]);
  expect(await figuresOf(out)).toEqual({ score: [1], neighbour_score: [14] });
});

test.each([
  ['fails', 'sleep 0.2; exit 3', {}, /^Neighbour noisy: The command failed: exit status 3/],
  [
    'idles between its runs',
    'echo score 1',
    { setup: 'sleep 1' },
    /^Neighbour noisy: It stopped early: .* only/,
  ],
])('a neighbour that %s fails the trial', async (_, script, more, message) => {
  const { run, trials, directory } = localRun((scripted) => ({
    neighbours: { noisy: machines('noisy', { workload: scripted(script, more) }) },
    workloads: { a: scripted('sleep 1.5; echo score 1') },
    retries: 0,
  }));
  expect((await run()).open).toBe(1);
  expect([trials('error'), processesMentioning(directory)]).toEqual([[expect.stringMatching(message)], []]);
});

test('copies of fio wait for the one that is slowest to load', async () => {
  const slowThird = `${ownNumber}; [ $n != 3 ] || sleep 3`;
  const { run, out } = localRun(() => ({
    guests: { one: machines('one', { count: 3, disk: { size: '16MiB' } }) },
    workloads: { a: { tool: 'fio', ramp: 0, runtime: 2, buffered: 1, exec_prerun: slowThird } },
  }));
  expect(await run()).toMatchObject({ open: 0 });
  const [{ copies }] = recordsIn(out);
  expect(Math.max(...copies.map(({ opened }) => opened))).toBeLessThan(
    Math.min(...copies.map(({ closed }) => closed)),
  );
});

test('fio as a neighbour runs once, for longer than its own runtime, on a disk of its own', async () => {
  const { run, out } = localRun((scripted) => ({
    neighbours: {
      noisy: machines('noisy', { workload: { tool: 'fio', rate_iops: 50, ramp: '0s', runtime: '1s' } }),
    },
    workloads: { a: scripted('sleep 1.5; echo score 1', { runtime: '2s' }) },
  }));
  expect((await run()).open).toBe(0);
  expect(recordsIn(out)[0].neighbours).toMatchObject([{ runs: 1, coverage: 1 }]);
});

test('copies share one peer, each on ports of its own', async (context) => {
  const { url } = await loopbackSshd(context);
  const send = {
    tool: 'iperf3',
    server: '127.0.0.1',
    serverSsh: url,
    bitrate: '1M',
    ramp: '0s',
    runtime: '2s',
  };
  const { run, out } = localRun(() => ({
    guests: { one: machines('one', { count: 2 }) },
    workloads: { send },
  }));
  expect((await run()).open).toBe(0);
  const clients = recordsIn(out)
    .at(-1)
    .commands.filter(({ side }) => side === 'guest');
  expect(new Set(clients.map(({ argv }) => argv[argv.indexOf('--port') + 1])).size).toBe(2);
});
