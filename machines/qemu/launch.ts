import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { attestFilesOf } from '../../configs/attest.ts';
import { messageOf } from '../../base/errors.ts';
import type { GuestConfig } from '../../configs/vm.ts';
import type { Device, PreparedDevice } from '../devices/device.ts';
import { devicesOf } from '../devices/index.ts';
import type { TestDisks } from '../devices/test-disks.ts';
import { recognise } from '../failures/index.ts';
import type { Guest } from '../guest.ts';
import { claimsOf } from '../huge-pages/pools.ts';
import type { HugePages } from '../huge-pages/reserve.ts';
import type { GuestImage } from '../image/image.ts';
import { prepareBuild, withBuild } from '../image/kernel-build.ts';
import type { Key } from '../key.ts';
import { kinds } from '../kinds/index.ts';
import type { Machine } from '../machine.ts';
import type { GuestRequest, Launching } from '../provider.ts';
import type { Change, Session } from '../session/session.ts';
import { attestLaunch } from '../sev/attest.ts';
import { script } from '../shell.ts';
import { SshMachine } from '../ssh.ts';
import { addsInvariantTsc, hidesFastStrings, qemuCommandLine } from './command-line.ts';
import type { BootFiles } from './command-line.ts';
import { confineToNodes } from './confine-to-nodes.ts';
import { forwardedPort } from './forwarded-port.ts';
import { QemuProcess } from './process.ts';

export interface Launch extends Omit<GuestRequest, 'launching'>, Omit<Launching, 'qemuVersion'> {
  image: GuestImage;
  key: Key;
  disks: TestDisks;
  hugePages: HugePages;
}

/** Boots a guest on a throw-away overlay, and returns once it answers. */
export async function launchGuest(session: Session, launch: Launch, signal: AbortSignal): Promise<Guest> {
  try {
    return await launchPastEmulatorFaults(session, launch, signal);
  } catch (error) {
    const { config, platform } = launch;
    const fallback = kinds[config.kind].encryption?.fallback(config, platform);
    if (!fallback || !/QEMU ended:/.test(messageOf(error))) throw error;
    const again = { ...launch, platform: fallback.platform, onFailure: undefined };
    const guest = await launchOnce(session, again, signal).catch(() => {
      signal.throwIfAborted();
      throw error;
    });
    const message = `QEMU refused its first launch, and took it with ${fallback.what}. Set that to save the first try.`;
    return { ...guest, warnings: [{ code: 'relaunched', message }] };
  }
}

const mostStalePatches = 3;

async function launchPastEmulatorFaults(
  session: Session,
  launch: Launch,
  signal: AbortSignal,
): Promise<Guest> {
  for (let faults = 0; ; faults++) {
    let isEmulatorsFault = false;
    const onFailure: Launch['onFailure'] = (argv, serialLog, logFiles) => {
      const isStalePatch = recognise({ guest: serialLog }, ({ id }) => id === 'emulator-int3').length > 0;
      isEmulatorsFault = launch.platform.slow && isStalePatch && faults < mostStalePatches;
      if (!isEmulatorsFault) launch.onFailure?.(argv, serialLog, logFiles);
    };
    try {
      const guest = await launchOnce(session, { ...launch, onFailure }, signal);
      const message = "It was launched again after a fault of QEMU's emulator (int3) made its kernel panic.";
      return faults === 0 ? guest : { ...guest, warnings: [{ code: 'relaunched', message }] };
    } catch (error) {
      if (!isEmulatorsFault || signal.aborted) throw error;
    }
  }
}

/** Copies may have to boot one after another: SEV's firmware takes one command at a time. */
function bootSecondsLimit(guest: GuestConfig, emulated: boolean): number {
  const each = kinds[guest.kind].times.longestBoot(guest) + 30;
  return guest.bootTimeout ?? Math.round((emulated ? 390 : 90) + guest.count * each);
}

async function launchOnce(session: Session, launch: Launch, signal: AbortSignal): Promise<Guest> {
  const { config: guest, image } = launch;
  const host = session.machine;
  const [sockets, disks] = await Promise.all([
    session.makeDirectory(),
    session.makeDirectory(launch.workDirectory),
  ]);
  const devices = new Map<Device, PreparedDevice>();
  const qemu = new QemuProcess(session, guest.name);
  const { build, nodes } = launch.platform;
  const direct = image.direct && withBuild(image.direct, build, disks.path);
  let machine: Machine | undefined;
  let pages: Pick<Change, 'undo'> | undefined;
  let environment: Guest['environment'];
  const stop = async (): Promise<void> => {
    await qemu.stop();
    await machine?.close();
    const made = [...devices.values(), sockets, disks, pages];
    devices.clear();
    await Promise.all(made.map(async (each) => each?.undo?.()));
  };
  try {
    for (const device of devicesOf(launch))
      devices.set(device, await device.prepare(session, launch, disks.path, signal));
    if (build && image.direct) environment = await prepareBuild(host, image.direct, build, disks.path);
    pages = await launch.hugePages.reserve(claimsOf(guest, nodes));
    await launch.beforeLaunch?.();
    signal.throwIfAborted();
  } catch (error) {
    await stop();
    throw error;
  }
  const files: BootFiles = {
    monitor: `${sockets.path}/qmp`,
    backends: [...devices].map(([device, { backend }]) => [device, backend]),
    direct,
  };
  const argv = qemuCommandLine(guest, launch.platform, files);

  const limit = bootSecondsLimit(guest, launch.platform.slow);
  const deadline = AbortSignal.timeout(limit * 1000);
  const booting = AbortSignal.any([signal, qemu.gone, deadline]);
  let lastRefusal = '';
  try {
    const started = performance.now();
    const elapsed = (): number => (performance.now() - started) / 1000;
    const pid = await qemu.start([...launch.launcher, ...argv], launch.cpus);
    const monitor = await qemu.openMonitor(files.monitor, booting);
    const milestones: Guest['milestones'] = { qemu: elapsed() };
    const spansNodes = nodes.length > 1;
    if (spansNodes) await confineToNodes(host, { pid, monitor }, launch.platform, launch.cpus);
    const attest = attestFilesOf(guest);
    if (attest) {
      const paused = { host, monitor, guest, files: attest, platform: launch.platform, direct };
      await attestLaunch(
        { ...paused, directory: sockets.path },
        (step) => (milestones[step] = elapsed()),
        booting,
      );
    } else if (spansNodes) await monitor.execute('cont', z.unknown());
    const port = await forwardedPort(monitor, 22);
    while (image.readyLine && !qemu.serialLog.includes(image.readyLine))
      await sleep(20, undefined, { signal: booting });
    machine = await logIn(host, launch, port, booting, (refusal) => (lastRefusal = refusal));
    milestones.ssh = elapsed();
    const { secondsSinceKernel, initSeconds } = await readKernelClock(machine, booting);
    if (secondsSinceKernel !== undefined) {
      milestones.kernel = Math.max(
        elapsed() - secondsSinceKernel,
        milestones.continued ?? milestones.qemu ?? 0,
      );
      if (initSeconds !== undefined)
        milestones.init = Math.min(milestones.kernel + initSeconds, milestones.ssh);
    }
    const serialLog = (): string => qemu.serialLog;
    const running: Guest = {
      machine,
      qemu: { pid, monitor },
      argv,
      environment,
      milestones,
      methods: [
        addsInvariantTsc(guest, launch.platform) ? 'invariant-tsc' : [],
        hidesFastStrings(guest, launch.platform) ? 'no-fast-strings' : [],
        spansNodes ? 'pinned-from-start' : [],
        ...[...devices.values()].map(({ methods = [] }) => methods),
      ].flat(),
      gone: qemu.gone,
      serialLog,
      logFiles: () => qemu.logFiles,
      stop,
    };
    const alive = AbortSignal.any([signal, qemu.gone]);
    for (const device of devices.values()) Object.assign(running, await device.connect?.(machine, alive));
    return running;
  } catch (error) {
    // A broken monitor or connection is seen a moment before the reason for it.
    if (!booting.aborted) await sleep(1000, undefined, { signal: booting }).catch(() => {});
    await stop();
    launch.onFailure?.(argv, qemu.serialLog, qemu.logFiles);
    signal.throwIfAborted();
    qemu.gone.throwIfAborted();
    if (!deadline.aborted || machine) throw error;
    const advice = [
      kinds[guest.kind].times.slowBootAdvice ?? [],
      image.readyLine
        ? []
        : 'The image needs sshd, DHCP, and either cloud-init or a key named in vm.login.identity.',
    ];
    throw qemu.failure(
      [`no answer over SSH within ${limit} s (vm.bootTimeout). ${lastRefusal}`, ...advice.flat()].join('\n'),
    );
  }
}

async function logIn(
  host: Machine,
  { config: guest, key, image }: Launch,
  port: number,
  signal: AbortSignal,
  onRefusal: (message: string) => void,
): Promise<Machine> {
  // The port is QEMU's own, on loopback, and the guest's host key is new at each boot.
  const settings = ['IdentitiesOnly=yes', 'StrictHostKeyChecking=no', 'UserKnownHostsFile=/dev/null'];
  // ssh expands % in the path of a key.
  const identity = (guest.login.identity ?? key.path).replaceAll('%', '%%');
  for (let attempt = 0; ; attempt++) {
    // QEMU accepts a connection before the guest listens, and then holds it.
    const patience = image.readyLine ? 60 : Math.min(3 + attempt, 30);
    const options = [...settings, `IdentityFile="${identity}"`, `ConnectTimeout=${patience}`];
    const target = {
      url: `ssh://${guest.login.user}@127.0.0.1:${port}`,
      name: `guest ${guest.name}`,
      options: ['-F', '/dev/null', ...options.flatMap((setting) => ['-o', setting])],
      via: host,
      becomeRoot: true,
      // The built-in image's sshd has sessions to spare.
      idleShells: image.readyLine ? 6 : undefined,
    };
    try {
      return await SshMachine.open(target, signal);
    } catch (error) {
      signal.throwIfAborted();
      onRefusal(messageOf(error));
      await sleep(250, undefined, { signal });
    }
  }
}

/** The kernel log's clock starts before memory is accepted, which /proc/uptime does not. */
async function readKernelClock(
  machine: Machine,
  signal: AbortSignal,
): Promise<{ secondsSinceKernel?: number; initSeconds?: number }> {
  const look = `echo '<7>cvmbench: now' >/dev/kmsg; dmesg | grep -E 'cvmbench: now|as init process'`;
  const { stdout } = await machine.run(script(look), { signal });
  const stamp = (message: string): number | undefined => {
    const seconds = new RegExp(`^\\[ *([\\d.]+)\\].*${message}`, 'm').exec(stdout)?.[1];
    return seconds === undefined ? undefined : Number(seconds);
  };
  return { secondsSinceKernel: stamp('cvmbench: now'), initSeconds: stamp('as init process') };
}
