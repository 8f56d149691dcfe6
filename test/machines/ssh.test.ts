import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LocalMachine } from '../../machines/local.ts';
import { openHost } from '../../machines/open-host.ts';
import { Session } from '../../machines/session/session.ts';
import { script } from '../../machines/shell.ts';
import { ShellPool } from '../../machines/shell-pool.ts';
import { watchFor } from '../../scripts/workloads/watch.ts';
import { scratchDirectory } from '../cli.ts';
import { processesMentioning } from '../runs.ts';
import { loopbackSshd } from '../sshd.ts';

async function open(context, where = 'ssh') {
  const machine = await openHost(where === 'ssh' ? (await loopbackSshd(context)).url : 'local');
  onTestFinished(() => machine.close());
  return machine;
}

const shellId = script('echo $$');

describe.for(['ssh', 'local'])('%s', (where) => {
  test('commands share a shell, and each gets its own output, errors and status', async (context) => {
    const machine = await open(context, where);
    const shell = await machine.check(shellId);
    const text = fc.string({ unit: 'binary' }).map((some) => some.replaceAll('\0', "'\n\\"));
    const echo = 'cat; printf %s "$1"; printf %s "$2" >&2; exit $3';
    await fc.assert(
      fc.asyncProperty(text, text, text, fc.nat(254), async (input, out, stderr, status) => {
        const output = await machine.run(script(echo, out, stderr, status), { input });
        expect(output).toEqual({ status, stdout: input + out, stderr });
      }),
      { seed: 1, numRuns: 60 },
    );
    expect(await machine.run(['no-such-tool'])).toMatchObject({ status: 127, stdout: '' });
    expect(await machine.check(['cat'])).toBe('');
    expect(await machine.check(shellId)).toBe(shell);
  });

  test('binary data goes both ways whole, also beside other commands', async (context) => {
    const machine = await open(context, where);
    const directory = scratchDirectory();
    const files = [0, 1, 65_536, 3_000_000].map((size) => [join(directory, `f${size}`), randomBytes(size)]);
    await Promise.all(files.map(([path, data]) => machine.writeFile(path, data)));
    const same = files.map(async ([path, data]) => (await machine.readFile(path)).equals(data));
    expect(await Promise.all(same)).toEqual([true, true, true, true]);
    expect(await machine.check(['cat'], { input: 'a\0b' })).toBe('a\0b');
  });

  test('what a command prints after its time is up does not reach the next', async (context) => {
    const machine = await open(context, where);
    await expect(machine.run(script('sleep 0.5; echo late'), { timeoutSeconds: 0.1 })).rejects.toThrow(
      /did not finish .* within 0.1 s/,
    );
    expect(await machine.check(script('sleep 1; echo next'))).toBe('next\n');
  });

  test('a script leaves nothing in its shell for the next', async (context) => {
    const machine = await open(context, where);
    const state = script('pwd; umask; echo "$# [$left] [$IFS] $-"');
    const before = await machine.check(state);
    await machine.run(script('cd /; umask 777; left=1; IFS=; set -eu; exec >/dev/null; false', 'word'));
    expect(await machine.run(script('if then'))).toMatchObject({ status: 2 });
    expect(await machine.check(state)).toBe(before);
  });

  test.for([3, 3000])('reads %i files at once, and passes over what is no file', async (count, context) => {
    const machine = await open(context, where);
    const directory = join(scratchDirectory(), "it's a $dir");
    mkdirSync(join(directory, 'folder'), { recursive: true });
    await machine.check(['mkfifo', join(directory, 'fifo')]);
    const files = Array.from({ length: count }, (_, index) => [join(directory, `f ${index}`), `${index}\nb`]);
    for (const [path, text] of files) writeFileSync(path, `${text}\n`);
    expect(await machine.readFiles([`${directory}/f*`, `${directory}/none*`])).toEqual(new Map(files));
  });
});

test('a local command ends when its time is up', async (context) => {
  const [machine, path] = [await open(context, 'local'), join(scratchDirectory(), 'followed')];
  writeFileSync(path, '');
  await expect(machine.run(['tail', '-f', path], { timeoutSeconds: 0.5 })).rejects.toThrow(/did not finish/);
  await expect.poll(() => processesMentioning(path), { timeout: 30_000 }).toEqual([]);
});

test('a shell that dies under a command is a broken connection, and the next command gets another', async (context) => {
  const machine = await open(context);
  await expect(machine.run(script('echo half; kill -9 $$'))).rejects.toThrow(/connection .* broke/);
  expect(await machine.check(['echo', 'whole'])).toBe('whole\n');
});

test('a stopped process whose descendant holds its output open has ended, and has not lost its connection', async (context) => {
  const session = await Session.open(await open(context), { purpose: 'a test' });
  const started = watchFor('up');
  const process = await session.start(script('setsid sh -c "echo up; sleep 5" & wait'), {
    onStdout: started.feed,
  });
  await started.seen;
  await process.stop('KILL');
  expect(await process.done).toMatchObject({ status: 137 });
  await session.close();
});

test('a request that is cut off anywhere runs no part of itself', async () => {
  const directory = scratchDirectory();
  const argv = ['touch', join(directory, 'whole')];
  const local = new LocalMachine();
  const { signal } = new AbortController();
  const cutAfter = (bytes) => new ShellPool(() => local.spawn(script('head -c "$1" | sh', bytes)), 0);
  for (let bytes = argv.join(' ').length; bytes < argv.join(' ').length + 40; bytes++)
    await cutAfter(bytes).run(argv, undefined, signal);
  expect(readdirSync(directory)).toEqual([]);
  await new ShellPool(() => local.spawn(['sh']), 0).run(argv, undefined, signal);
  expect(readdirSync(directory)).toEqual(['whole']);
});
