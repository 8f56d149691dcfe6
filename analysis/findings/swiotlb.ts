import { total } from '../comparison/readings.ts';
import { counted, percent } from '../../base/wording.ts';
import { GiB, MiB } from '../../configs/quantities.ts';
import type { Trial } from '../dataset.ts';
import type { Finding } from '../summary.ts';
import { formatBytes } from '../units.ts';
import { findingFrom, occurrence, worstOf } from './rule.ts';
import type { Runs, Occurrence } from './rule.ts';

// The buffer is split into areas and fragments, so requests start to fail before every slot is taken.
const nearlyFull = 0.8;

// It must be one piece of memory below 4 GiB, and is rounded up to a power of two. The kernel's own default stops here too.
const largestBytes = GiB;

export function swiotlbPressure(all: Runs[]): Finding[] {
  const exhausted: Occurrence[] = [];
  const tight: Occurrence[] = [];
  const sizes: Record<'exhausted' | 'tight', number[]> = { exhausted: [], tight: [] };
  for (const runs of all) {
    const refusals = worstOf(runs.trials, (trial) => total(trial, 'guest', 'swiotlb_exhaustions'), 1);
    const peak = worstOf(runs.trials, fullness, nearlyFull);
    if (refusals) {
      const evidence = `${runs.name}: the kernel logged a full swiotlb in ${refusals.often}, up to ${counted(refusals.value, 'time')}. ${usage(refusals.trial)}`;
      exhausted.push(occurrence(runs, refusals.value, evidence.trim()));
      sizes.exhausted.push(total(refusals.trial, 'guest', 'swiotlb_size') ?? 0);
    } else if (peak) {
      const evidence = `${runs.name}: swiotlb was at least ${percent(nearlyFull)} full in ${peak.often}. ${usage(peak.trial)}`;
      tight.push(occurrence(runs, peak.value, evidence));
      sizes.tight.push(total(peak.trial, 'guest', 'swiotlb_size') ?? 0);
    }
  }
  return [
    ...findingFrom(exhausted, {
      id: 'swiotlb-exhausted',
      category: 'setup',
      title: 'The bounce buffer ran out',
      explanation: 'I/O waits or is dropped when it is full, so its size likely adds to the overhead.',
      nextStep: nextStep(sizes.exhausted),
    }),
    ...findingFrom(tight, {
      id: 'swiotlb-nearly-full',
      category: 'setup',
      title: 'The bounce buffer was nearly full',
      explanation: 'Drivers can wait for room without logging it, so its size may add to the overhead.',
      nextStep: nextStep(sizes.tight),
    }),
  ];
}

function nextStep(sizes: number[]): string {
  const size = sizes.reduce((largest, each) => Math.max(largest, each), 0);
  if (size >= largestBytes)
    return 'It cannot grow beyond 1 GiB, as it must lie below 4 GiB. Keep less I/O in flight (iodepth, numjobs, bs or streams), and run again.';
  const wanted =
    size > 0
      ? `${Math.ceil(Math.min(4 * size, largestBytes) / MiB)}MiB`
      : 'four times its size, but at most 1GiB';
  return `Raise vm.swiotlb (the swiotlb= kernel option) to ${wanted}, and run again.`;
}

function fullness(trial: Trial): number | undefined {
  const [size, peak] = [total(trial, 'guest', 'swiotlb_size'), total(trial, 'guest', 'swiotlb_peak')];
  return size && peak !== undefined ? peak / size : undefined;
}

function usage(trial: Trial): string {
  const [size, share] = [total(trial, 'guest', 'swiotlb_size'), fullness(trial)];
  if (!size || share === undefined) return '';
  return `Its use peaked at ${formatBytes(share * size)} of ${formatBytes(size)} (${percent(share)}).`;
}
