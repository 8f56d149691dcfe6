import { formatBytes } from '../../analysis/units.ts';
import type { Warning } from '../../base/warning.ts';
import { listed } from '../../base/wording.ts';
import { GiB, MiB } from '../../configs/quantities.ts';
import type { GuestConfig } from '../../configs/vm.ts';
import type { MemorySettings } from '../../configs/workloads/memory.ts';
import { readCacheSizes } from '../../machines/topology/caches.ts';
import type { CacheSizes } from '../../machines/topology/caches.ts';
import { readQemuThreads } from '../../machines/topology/threads.ts';
import { readTopology } from '../../machines/topology/topology.ts';
import { memoryProblem } from './guest-memory.ts';
import { runProbe } from './probe.ts';
import type { TrialContext, Workload } from './workload.ts';

/** Two idle latencies and five mixes of traffic. */
const fixedMeasurements = 7;
const setupSecondsPerGiB = 3;

/** STREAM's rule: what a measurement touches must be four times the caches that could hold it. */
const timesTheCache = 4;

/** Like MLC, it runs without collectors. */
export const memory: Workload<MemorySettings> = {
  needs: () => ({}),
  seconds: (settings, guest) =>
    (fixedMeasurements + settings.delays.length) * settings.runtime * 1.1 +
    (bufferBytes(settings, guest) / GiB) * setupSecondsPerGiB,
  problem: (settings, guest) =>
    memoryProblem(guest, bufferBytes(settings, guest), 'its buffer is', 'lower buffer'),

  async run(trial, settings) {
    const { runtime: seconds, vector, delays, cpus } = settings;
    const caches = await cachesUnder(trial, cpus);
    const bytes = bufferBytes(settings, trial.config, caches);
    if (caches) await trial.save('guest/caches.json', `${JSON.stringify({ ...caches, buffer: bytes })}\n`);
    const warning = caches && smallBufferWarning(settings, bytes, caches);
    if (warning) trial.warn(warning);
    await runProbe(trial, 'memory', { bytes, seconds, vector, delays: delays.join(',') }, { cpus });
    return bytes > bufferBytes(settings, trial.config) ? ['host-sized-buffer'] : [];
  },
};

/** The default grows to what the caches call for, as far as leaves room for the kernel and the largest bounce buffer. */
export function bufferBytes(settings: MemorySettings, { memory }: GuestConfig, caches?: CacheSizes): number {
  const usual = Math.min(memory / 2, 4 * GiB);
  const room = Math.max(memory / 2, 0.85 * memory - 1.25 * GiB);
  const needed = caches ? Math.max(...Object.values(buffersNeeded(settings, caches))) : 0;
  return settings.buffer ?? Math.max(usual, Math.ceil(Math.min(needed, room) / (4 * MiB)) * 4 * MiB);
}

/** A chase reads every other line. Under load it has half of the buffer, and the readers the other half. */
function buffersNeeded({ delays }: MemorySettings, { one, all }: CacheSizes): Record<string, number> {
  return {
    'idle latency': timesTheCache * 2 * one,
    bandwidth: timesTheCache * all,
    ...(delays.length > 0 && { 'latency under load': timesTheCache * Math.max(4 * one, 2 * all) }),
  };
}

export function smallBufferWarning(
  settings: MemorySettings,
  bytes: number,
  caches: CacheSizes,
): Warning | undefined {
  const short = Object.entries(buffersNeeded(settings, caches)).filter(([, needed]) => bytes < needed);
  if (short.length === 0) return undefined;
  const needed = Math.ceil(Math.max(...short.map(([, each]) => each)) / GiB);
  return {
    code: 'memory-buffer-small',
    message: `The buffer of ${formatBytes(bytes)} is too small for the ${formatBytes(caches.all)} of cache under the guest. Hits in the cache are not encrypted, so the overhead in ${listed(short.map(([name]) => name))} is understated. Set buffer to ${needed}GiB, and vm.memory to ${2 * needed}GiB.`,
  };
}

/** QEMU tells every guest of a 16 MiB L3, so the host is asked wherever it can be seen. */
async function cachesUnder(
  { guest, onHost }: TrialContext,
  cpus?: number[],
): Promise<CacheSizes | undefined> {
  const isUsed = (vcpu: number): boolean => cpus?.includes(vcpu) ?? true;
  if (!guest.qemu || !onHost) {
    const own = (await readTopology(guest.machine)).cpus.filter(({ id }) => isUsed(id));
    return readCacheSizes(
      guest.machine,
      own.map(({ id }) => [id]),
    );
  }
  const host = onHost.session.machine;
  const threads = await readQemuThreads(host, guest.qemu.pid, guest.qemu.monitor);
  const vcpus = threads.filter(({ role, index }) => role === 'vcpu' && isUsed(index));
  return readCacheSizes(
    host,
    vcpus.map((vcpu) => vcpu.cpus),
  );
}
