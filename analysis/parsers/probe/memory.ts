import { z } from 'zod';
import type { Warning } from '../../../base/warning.ts';
import { measurement } from '../../metrics.ts';
import { formatBytes } from '../../units.ts';
import { FailedRun } from '../records.ts';
import type { Figures, Records } from '../records.ts';

const positive = z.number().positive();
/** Only older results have `cacheBytes`, the guest's view. The workload now checks against the host's caches. */
const setupSchema = z.object({ bytes: positive, threads: positive, cacheBytes: positive.nullish() });
const idleSchema = z.object({
  pattern: z.enum(['windowed', 'scattered']),
  loads: positive,
  ns: positive,
  hugePageShare: z.number().nullable(),
});
const bandwidthSchema = z.object({ mix: z.string(), bytes: positive, ns: positive });
const loadedSchema = z.object({ delay: z.number(), loads: positive, bytes: positive, ns: positive });

export function readMemory(records: Records): Figures {
  const idle = records.all('idle-latency', idleSchema);
  const bandwidth = records.all('bandwidth', bandwidthSchema);
  if (idle.length === 0 || bandwidth.length === 0) throw new FailedRun('the probe printed no result');
  return {
    measurements: [
      ...idle.map(({ pattern, loads, ns }) =>
        measurement(pattern === 'windowed' ? 'memory_latency' : 'memory_scattered_latency', ns / loads),
      ),
      ...bandwidth.map(({ mix, bytes, ns }) => measurement('memory_bandwidth', (bytes / ns) * 1e9, { mix })),
      ...records
        .all('loaded-latency', loadedSchema)
        .flatMap(({ delay, loads, bytes, ns }) => [
          measurement('memory_loaded_latency', ns / loads, { delay: String(delay) }),
          measurement('memory_loaded_bandwidth', (bytes / ns) * 1e9, { delay: String(delay) }),
        ]),
    ],
    warnings: [
      ...setupWarnings(records.one('memory', setupSchema)),
      ...smallPageWarnings(idle[0]?.hugePageShare),
    ],
  };
}

export function smallPageWarnings(hugePageShare?: number | null): Warning[] {
  if ((hugePageShare ?? 1) >= 0.9) return [];
  return [
    {
      code: 'guest-small-pages',
      message:
        "Over a tenth of the buffer was not in huge pages, so the guest's own paging is in the figures. Enable transparent huge pages in the guest, or use a smaller buffer.",
    },
  ];
}

function setupWarnings({ bytes, threads, cacheBytes }: z.infer<typeof setupSchema>): Warning[] {
  const warnings: Warning[] = [];
  if (cacheBytes && bytes < 4 * cacheBytes) {
    warnings.push({
      code: 'memory-buffer-small',
      message: `The buffer of ${formatBytes(bytes)} is under four times the CPU's cache of ${formatBytes(cacheBytes)}, so the figures are partly the cache's. Raise buffer.`,
    });
  }
  if (threads === 1) {
    warnings.push({
      code: 'memory-one-cpu',
      message: 'Latency under load was not measured: it needs at least two vCPUs.',
    });
  }
  return warnings;
}
