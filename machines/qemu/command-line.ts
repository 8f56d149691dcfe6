import { attestFilesOf } from '../../configs/attest.ts';
import { formatCpuList, MiB } from '../../configs/quantities.ts';
import { hugePageSize } from '../../configs/vm.ts';
import type { GuestConfig } from '../../configs/vm.ts';
import type { Device, DeviceRequest } from '../devices/device.ts';
import { devicesOf } from '../devices/index.ts';
import { kinds } from '../kinds/index.ts';
import { kernelArguments } from './kernel-arguments.ts';
import { option } from './option.ts';
import type { Properties } from './option.ts';
import type { DirectBoot, Platform } from './platform.ts';

/** What is made for one boot. */
export interface BootFiles {
  monitor: string;
  backends: [device: Device, backend: string][];
  direct?: DirectBoot;
}

// The emulator runs a string instruction one byte at a time. Told that they are fast, Linux clears pages five times slower.
const emulatedCpu = 'max,erms=off,fsrm=off';

/** One description for every kind: two guests' lines differ only in what their kinds demand. */
export function qemuCommandLine(guest: GuestConfig, platform: Platform, files: BootFiles): string[] {
  const kvm = platform.accelerator === 'kvm';
  const cpu = hidesFastStrings(guest, platform) ? emulatedCpu : (guest.cpu ?? 'host');
  const { direct } = files;
  const ofKind = kinds[guest.kind].encryption?.qemuOptions(guest, platform, Boolean(direct));
  return [
    platform.qemu,
    ...option('-name', undefined, { guest: guest.name, 'debug-threads': 'on' }),
    ...['-accel', kvm ? 'kvm' : 'tcg,thread=multi'],
    ...['-cpu', `${cpu},pmu=off${addsInvariantTsc(guest, platform) ? ',invtsc=on' : ''}`],
    ...['-smp', topology(guest.vcpus, platform.nodes.length)],
    ...['-m', `${guest.memory / MiB}M`],
    ...(ofKind?.object ?? []),
    ...memory(guest, platform, ofKind?.memory),
    ...machine(platform, ofKind?.machine),
    ...(platform.firmware ? ['-bios', platform.firmware] : []),
    ...(direct ? ['-kernel', direct.kernel] : []),
    ...(direct?.initrd ? ['-initrd', direct.initrd] : []),
    ...(direct ? ['-append', kernelCommandLine(guest, platform, direct)] : []),
    ...files.backends.flatMap(([device, backend]) => device.qemuArguments(guest, backend, Boolean(direct))),
    ...option('-chardev', 'socket', { id: 'qmp', path: files.monitor, server: 'on', wait: 'off' }),
    ...['-qmp', 'chardev:qmp'],
    ...['-serial', 'stdio', '-display', 'none', '-vga', 'none', '-nodefaults', '-no-reboot'],
    // It waits to be attested, or for its vCPUs to be put on their nodes.
    ...(attestFilesOf(guest) || platform.nodes.length > 1 ? ['-S'] : []),
    ...guest.qemuArgs,
  ];
}

/** The files of a boot that has not begun, whose folders are these. */
export function plannedFiles(request: DeviceRequest, disks: string, sockets: string): BootFiles {
  return {
    monitor: `${sockets}/qmp`,
    backends: devicesOf(request).map((device) => [device, device.plannedBackend(request.config, disks)]),
  };
}

export function kernelCommandLine(guest: GuestConfig, { slow }: Platform, { append }: DirectBoot): string {
  // The emulator translates a program anew at each address, which makes every command take twice as long.
  // It also loses timer ticks on a busy host, for which Linux blames the TSC and takes a slow clock in some boots.
  return [append, ...(slow ? ['tsc=reliable', 'norandmaps'] : []), ...kernelArguments(guest)].join(' ');
}

export function hidesFastStrings({ cpu }: GuestConfig, { accelerator }: Platform): boolean {
  return cpu === undefined && accelerator !== 'kvm';
}

/** QEMU hides the invariant TSC from all but a TD, and both Linux and fio choose their clock by it. */
export function addsInvariantTsc({ cpu }: GuestConfig, { invariantTsc }: Platform): boolean {
  return invariantTsc === true && !cpu?.includes('invtsc');
}

function topology(vcpus: number, nodes: number): string {
  return nodes > 1 && vcpus % nodes === 0 ? `${vcpus},sockets=${nodes}` : String(vcpus);
}

function machine({ accelerator, nodes }: Platform, ofKind?: Properties): string[] {
  // TDX or SEV guests cannot have these, so all guests go without them and stay alike.
  return option('-machine', 'q35', {
    hpet: 'off',
    smm: 'off',
    vmport: 'off',
    kernel_irqchip: accelerator === 'kvm' ? 'split' : undefined,
    ...ofKind,
    'memory-backend': nodes.length > 1 ? undefined : 'ram1',
  });
}

/** The bytes on each of the guest's nodes. Multiples of 2 MiB keep them aligned for transparent huge pages too. */
export function memoryShares(guest: GuestConfig, nodes: number[]): number[] {
  const [count, page] = [Math.max(1, nodes.length), hugePageSize(guest) ?? 2 * MiB];
  const share = Math.floor(guest.memory / count / page) * page;
  return [...Array<number>(count - 1).fill(share), guest.memory - share * (count - 1)];
}

/**
 * Ordinary memory has no prealloc: that cannot fill private memory, and would double what such a guest takes. Guests
 * warm their own. Huge pages have it, as one that is missing later kills QEMU. A memfd needs no hugetlbfs mounted.
 */
function memory(guest: GuestConfig, { nodes, vcpuNodes }: Platform, ofKind?: Properties): string[] {
  const [shares, page] = [memoryShares(guest, nodes), hugePageSize(guest)];
  const backend = (index: number): string[] =>
    option('-object', page ? 'memory-backend-memfd' : 'memory-backend-ram', {
      id: `ram${index + 1}`,
      size: `${(shares[index] ?? 0) / MiB}M`,
      ...(page && { hugetlb: 'on', hugetlbsize: `${page / MiB}M`, prealloc: 'on' }),
      'host-nodes': nodes[index],
      policy: nodes.length > 0 ? 'bind' : undefined,
      ...ofKind,
    });
  if (nodes.length <= 1) return backend(0);
  return nodes.flatMap((_, index) => {
    const vcpus = vcpuNodes.slice(0, guest.vcpus).flatMap((node, vcpu) => (node === index ? [vcpu] : []));
    const ranges = formatCpuList(vcpus)
      .split(',')
      .filter(Boolean)
      .map((range) => `cpus=${range}`);
    return [
      ...backend(index),
      ...['-numa', ['node', `nodeid=${index}`, ...ranges, `memdev=ram${index + 1}`].join(',')],
    ];
  });
}
