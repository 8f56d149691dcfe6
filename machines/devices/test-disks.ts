import { randomBytes, randomUUID } from 'node:crypto';
import { InputError, messageOf, RunError } from '../../base/errors.ts';
import { GiB, MiB } from '../../configs/quantities.ts';
import type { Vm } from '../../configs/vm.ts';
import type { Guest } from '../guest.ts';
import type { Machine } from '../machine.ts';
import { Session } from '../session/session.ts';
import { script } from '../shell.ts';

export interface LentDisk {
  path: string;
  /** Lets a later boot have it, still filled. */
  giveBack: () => void;
  state: NonNullable<Guest['diskState']>;
}

/** An existing machine, whose session ends with each boot. */
export interface KeptOn {
  url: string;
  logInAgain: () => Promise<Guest>;
}

interface Filled {
  /** The URL of its machine, if that is not the host. */
  url?: string;
  key: string;
  path: string;
  /** Absent for a device. */
  directory?: string;
  isLent: boolean;
  /** A workload has written over what filled it. */
  isChanged?: boolean;
}

/** A run's test disks. Filling one takes minutes, so each is kept between boots. Guests that run at once get one each. */
export class TestDisks {
  /** A session that is opened with this as `keep` leaves the disks in place. */
  readonly owner = randomUUID();
  private readonly filled = new Set<Filled>();
  private readonly machines = new Map<string, KeptOn>();

  /** A filled disk on the session's machine: one from an earlier boot, or a new one. */
  async lend(
    session: Session,
    disk: Vm['disk'],
    parent: string,
    signal: AbortSignal,
    keptOn?: KeptOn,
  ): Promise<LentDisk> {
    const { machine } = session;
    const key = JSON.stringify([disk.device ?? parent, disk.size]);
    const here = [...this.filled].filter(({ url }) => url === keptOn?.url);
    if (here.some(({ path, isLent }) => isLent && path === disk.device))
      throw new InputError(`vm.disk.device: two guests cannot use ${disk.device} at once.`);
    const lent = (filled: Filled): LentDisk => ({
      path: filled.path,
      giveBack: () => void (filled.isLent = false),
      state: filled,
    });
    const idle = here.find((each) => each.key === key && !each.isLent);
    if (idle) {
      idle.isLent = true;
      // Between two boots the machine was not ours: the file may be gone, or the device mounted.
      this.filled.delete(idle);
      if (keptOn && disk.device) await checkTestDisk(machine, disk, parent);
      if (!keptOn || (await machine.run(['test', '-e', idle.path])).status === 0) {
        if (idle.isChanged) await session.complete(fillArgv(idle.path, disk.size), signal, { name: 'dd' });
        idle.isChanged = false;
        this.filled.add(idle);
        return lent(idle);
      }
    }
    await checkTestDisk(machine, disk, parent).catch(async () => {
      await this.discardIdle(machine, here);
      await checkTestDisk(machine, disk, parent);
    });
    if (keptOn && !disk.device) this.machines.set(keptOn.url, keptOn);
    const made = await fillDisk(session, disk, parent, signal, keptOn && this.owner);
    const filled = { ...made, url: keptOn?.url, key, isLent: true };
    this.filled.add(filled);
    return lent(filled);
  }

  /** Removes the disks of existing machines. Those on the host go when its session closes. */
  async close(): Promise<void> {
    const failures: string[] = [];
    for (const { url, logInAgain } of this.machines.values()) {
      try {
        const guest = await logInAgain();
        await Session.open(guest.machine, { purpose: 'removing a test disk' })
          .then((session) => session.close())
          .finally(() => guest.stop());
      } catch (error) {
        failures.push(`The test disk is still on ${url}: ${messageOf(error)}`);
      }
    }
    this.machines.clear();
    if (failures.length > 0)
      throw new RunError(
        `${failures.join('\n')}\nThe next run there removes it, as does "cvmbench restore".`,
      );
  }

  /** Makes room, where a sweep's disks do not all fit at once. */
  private async discardIdle(machine: Machine, disks: Filled[]): Promise<void> {
    for (const each of disks) {
      if (each.isLent || !each.directory) continue;
      this.filled.delete(each);
      await machine.check(['rm', '-rf', '--', each.directory]);
    }
  }
}

// AES in counter mode gives random data several times as fast as the kernel, which takes over if openssl fails.
// The first dd gathers a block while the second writes one. That one succeeds on short input too, so its count is checked.
// Some versions of uutils' dd fail with oflag=direct, and others ignore it, so what was cached is dropped afterwards.
const fill = `path=$1 blocks=$2 key=$3
noise() { { openssl enc -aes-128-ctr -K "$key" -iv "$key" </dev/zero; cat /dev/urandom; } | dd bs=1M iflag=fullblock; } 2>/dev/null
fill() { said=$(noise | dd bs=1M iflag=fullblock conv=fsync "of=$path" "count=$blocks" "$@" 2>&1) &&
  case $said in *"$blocks+0 records out"*) ;; *) false ;; esac; }
fill oflag=direct || fill || { printf '%s\\n' "$said" >&2; exit 1; }
dd "if=$path" iflag=nocache count=0 status=none 2>/dev/null; :`;

export function fillArgv(path: string, bytes: number): string[] {
  return script(fill, path, Math.ceil(bytes / MiB), randomBytes(16).toString('hex'));
}

/** Of the file system that a workload makes on the test disk. One that an interrupted run left holds nobody's data. */
export const scratchLabel = 'cvmbench-scratch';

/** A scratch file under `parent`, or the device that the config gives up. Blocks never written are read without any I/O, so it is filled. */
export async function fillDisk(
  session: Session,
  disk: Vm['disk'],
  parent: string,
  signal: AbortSignal,
  keptFor?: string,
): Promise<{ path: string; directory?: string }> {
  const directory = disk.device ? undefined : (await session.makeDirectory(parent, { keptFor })).path;
  const path = disk.device ?? `${directory}/test-disk.raw`;
  await session.complete(fillArgv(path, disk.size), signal, { name: 'dd' });
  return { path, directory };
}

/** Throws InputError if using this disk could destroy something, or it would not fit. Changes nothing. */
export async function checkTestDisk(machine: Machine, disk: Vm['disk'], parent: string): Promise<void> {
  if (disk.device) return checkDevice(machine, disk.device, disk);
  const nearestExisting =
    'd=$1; while [ ! -d "$d" ]; do d=$(dirname -- "$d"); done; stat -f -c "%a %S" -- "$d"';
  const [blocks = 0, blockSize = 0] = (await machine.check(script(nearestExisting, parent)))
    .split(' ')
    .map(Number);
  if (blocks * blockSize > disk.size) return;
  throw new InputError(
    `${parent} on ${machine.name} has ${inGiB(blocks * blockSize)} free, and the test disk takes ${inGiB(disk.size)}. Lower vm.disk.size, or set workDirectory.`,
  );
}

async function checkDevice(machine: Machine, device: string, { size, overwrite }: Vm['disk']): Promise<void> {
  const refuse = (reason: string): InputError =>
    new InputError(`vm.disk.device: ${device} on ${machine.name} ${reason}`);
  if ((await machine.run(['test', '-b', device])).status !== 0) throw refuse('is not a block device.');
  if ((await machine.run(['test', '-r', device, '-a', '-w', device])).status !== 0)
    throw refuse('cannot be written by this user.');
  const tree = await machine.check(['lsblk', '-nbr', '-o', 'NAME,TYPE,SIZE,MOUNTPOINT', '--', device]);
  const rows = tree
    .trim()
    .split('\n')
    .map((row) => row.split(' '));
  for (const [index, [name, type, , mountPoint]] of rows.entries()) {
    if (mountPoint)
      throw refuse(`is in use: ${name} is mounted at ${mountPoint}. Unmount it, or choose another.`);
    if (index > 0 && type !== 'part')
      throw refuse(`is in use by ${name} (${type}). Release it, or choose another.`);
  }
  const bytes = Number(rows[0]?.[2]);
  if (bytes < size)
    throw refuse(`holds ${inGiB(bytes)}, less than vm.disk.size (${inGiB(size)}). Lower that.`);
  // With no option that erases, wipefs only lists. It reads the device itself, where lsblk trusts udev.
  const signatures = (
    await machine.check(['wipefs', '--no-act', '--noheadings', '-O', 'TYPE,LABEL', '--', device])
  )
    .split('\n')
    .map((row) => row.trim().split(/\s+/))
    .flatMap(([type, ...label]) => (type && label.join(' ') !== scratchLabel ? type : []));
  if (overwrite || (signatures.length === 0 && rows.length === 1)) return;
  const contents = [...new Set(signatures)].join(', ') || 'partitions';
  throw refuse(`holds data (${contents}). To destroy it, set vm.disk.overwrite: true.`);
}

function inGiB(bytes: number): string {
  return `${Number((bytes / GiB).toPrecision(3))} GiB`;
}
