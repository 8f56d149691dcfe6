import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { LocalMachine } from '../../../machines/local.ts';
import { Session } from '../../../machines/session/session.ts';
import { checkTestDisk, scratchLabel, TestDisks } from '../../../machines/devices/test-disks.ts';
import { scratchDirectory } from '../../cli.ts';
import { ownState } from '../../runs.ts';

const size = 16 * 2 ** 20;
const sh = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }).trim();

const { signal } = new AbortController();
const open = (stateDirectory, keep) =>
  Session.open(new LocalMachine(), { purpose: 'test', stateDirectory, keep });

/** Puts these shell scripts first on the path. */
function standIn(programs) {
  const bin = scratchDirectory();
  for (const [name, text] of Object.entries(programs))
    writeFileSync(join(bin, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  vi.stubEnv('PATH', `${bin}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test('a scratch disk is filled to its end, and removed with its session', async () => {
  const session = await open(scratchDirectory());
  const { path } = await new TestDisks().lend(session, { size }, scratchDirectory(), signal);
  const content = readFileSync(path);
  await session.close();
  expect(content.length).toBe(size);
  expect(content.includes(Buffer.alloc(64))).toBe(false);
  expect(() => readFileSync(path)).toThrow(/ENOENT/);
});

test.each([
  ['works', 'exec /usr/bin/openssl "$@"'],
  ['is missing', 'exit 127'],
  ['stops early', 'head -c 1500000 /dev/urandom'],
])('no block of two disks is like another when openssl %s', async (_, program) => {
  standIn({ openssl: program });
  const [session, disks, blocks] = [await open(scratchDirectory()), new TestDisks(), new Set()];
  for (let disk = 0; disk < 2; disk++) {
    const content = readFileSync((await disks.lend(session, { size }, scratchDirectory(), signal)).path);
    for (let at = 0; at < content.length; at += 4096) blocks.add(content.toString('hex', at, at + 16));
  }
  await session.close();
  expect(blocks.size).toBe((2 * size) / 4096);
});

test('a disk is not taken as filled when the random data runs out', async () => {
  const session = await open(scratchDirectory());
  standIn({ openssl: 'head -c 3M /dev/urandom', cat: '[ "$1" != /dev/urandom ] && exec /bin/cat "$@"' });
  const lent = new TestDisks().lend(session, { size }, scratchDirectory(), signal);
  await expect(lent).rejects.toThrow(/dd failed[^]*3\+0 records out/);
  await session.close();
});

test('a dd that refuses direct writes, as uutils 0.2.2 does, fills the disk all the same', async () => {
  const refuse = 'case "$*" in *oflag=direct*) echo "dd: IO error: Invalid input" >&2; exit 1 ;; esac';
  standIn({ dd: `${refuse}\nexec /bin/dd "$@"` });
  const session = await open(scratchDirectory());
  const { path } = await new TestDisks().lend(session, { size }, scratchDirectory(), signal);
  expect(readFileSync(path).length).toBe(size);
  await session.close();
});

test('boots that take turns share a disk of their size, and guests that run at once do not', async () => {
  const [disks, parent, session] = [new TestDisks(), scratchDirectory(), await open(scratchDirectory())];
  const lend = (bytes) => disks.lend(session, { size: bytes }, parent, signal);
  const first = await lend(size);
  writeFileSync(first.path, 'not filled again');
  first.giveBack();
  const larger = await lend(2 * size);
  larger.giveBack();
  const [one, two] = await Promise.all([lend(size), lend(size)]);
  expect(readFileSync(one.path, 'utf8')).toBe('not filled again');
  expect(new Set([one.path, two.path, larger.path]).size).toBe(3);
  await session.close();
  expect(readdirSync(parent)).toEqual([]);
});

test('a disk that a workload left changed is filled again for the next boot', async () => {
  const [disks, parent, session] = [new TestDisks(), scratchDirectory(), await open(scratchDirectory())];
  const sizeAfter = async (isChanged) => {
    const { path, state, giveBack } = await disks.lend(session, { size }, parent, signal);
    writeFileSync(path, 'a file system');
    state.isChanged = isChanged;
    giveBack();
    (await disks.lend(session, { size }, parent, signal)).giveBack();
    return readFileSync(path).length;
  };
  expect(await sizeAfter(true)).toBe(size);
  expect(await sizeAfter(false)).toBe('a file system'.length);
  await session.close();
});

test('idle disks make room for one that would not fit beside them', async () => {
  const [disks, parent, session] = [new TestDisks(), scratchDirectory(), await open(scratchDirectory())];
  const [idle, inUse] = await Promise.all([1, 2].map(() => disks.lend(session, { size }, parent, signal)));
  idle.giveBack();
  await expect(disks.lend(session, { size: 2 ** 60 }, parent, signal)).rejects.toThrow(
    /Lower vm\.disk\.size/,
  );
  expect([idle, inUse].map(({ path }) => existsSync(path))).toEqual([false, true]);
  await session.close();
});

test('an existing machine keeps its disk between sessions, until the run ends or another run comes', async () => {
  const [disks, parent, state] = [new TestDisks(), scratchDirectory(), ownState()];
  const logInAgain = async () => ({ machine: new LocalMachine(), stop: async () => {} });
  const boot = async () => {
    const session = await open(state, disks.owner);
    const disk = await disks.lend(session, { size }, parent, signal, { url: 'ssh://one', logInAgain });
    await session.close();
    disk.giveBack();
    return disk.path;
  };
  const first = await boot();
  expect([await boot(), existsSync(first)]).toEqual([first, true]);
  await (await open(state, new TestDisks().owner)).close();
  expect(readdirSync(parent)).toEqual([]);
  expect(readFileSync(await boot()).length).toBe(size);
  await disks.close();
  expect([...readdirSync(parent), ...readdirSync(join(state, 'journal'))]).toEqual([]);
});

test('a device is refused while it holds a filesystem, and always while it is mounted', async (context) => {
  const directory = scratchDirectory();
  const [file, mountPoint] = [join(directory, 'disk'), join(directory, 'mounted')];
  writeFileSync(file, Buffer.alloc(size));
  let device;
  try {
    device = sh('losetup', '--find', '--show', file);
  } catch {
    context.skip('a loop device needs root');
  }
  onTestFinished(() => void sh('losetup', '--detach', device));
  const check = (more) =>
    checkTestDisk(new LocalMachine(), { device, size, overwrite: false, ...more }, directory);

  await expect(check()).resolves.toBeUndefined();
  await expect(check({ size: 2 * size })).rejects.toThrow(/less than vm\.disk\.size/);
  sh('mke2fs', '-q', '-t', 'ext4', '-L', scratchLabel, device);
  await expect(check(), 'what an interrupted database left').resolves.toBeUndefined();
  sh('mke2fs', '-qF', '-t', 'ext4', '-L', 'my data', device);
  await expect(check()).rejects.toThrow(/holds data \(ext4\).*vm\.disk\.overwrite/);
  await expect(check({ overwrite: true })).resolves.toBeUndefined();
  mkdirSync(mountPoint);
  sh('mount', device, mountPoint);
  onTestFinished(() => void sh('umount', mountPoint));
  await expect(check({ overwrite: true })).rejects.toThrow(/is mounted at/);
});
