import { formatBytes } from '../../analysis/units.ts';
import { GiB, MiB } from '../../configs/quantities.ts';
import type { GuestConfig } from '../../configs/vm.ts';

/** The least that the smallest guest's kernel and its page structures take. */
export function kernelBytes(memory: number): number {
  return 64 * MiB + memory / 64;
}

/** Why `bytes` cannot fit into a guest that we launch. The size of any other is not known beforehand. */
export function memoryProblem(
  guest: GuestConfig,
  bytes: number,
  what: string,
  otherFix: string,
): string | undefined {
  if (guest.ssh || bytes + kernelBytes(guest.memory) <= guest.memory) return undefined;
  return `${what} ${formatBytes(bytes)}, which does not fit into the ${formatBytes(guest.memory)} of guest ${guest.name} beside its kernel. Raise vm.memory to ${roomFor(bytes)}, or ${otherFix}.`;
}

/** With a quarter to spare for the kernel and a bounce buffer, as `vm.memory` is written. */
function roomFor(bytes: number): string {
  return `${Math.ceil((1.25 * bytes + 256 * MiB) / GiB)}GiB`;
}
