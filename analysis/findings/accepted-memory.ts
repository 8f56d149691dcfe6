import { kindFacts } from '../../configs/kinds.ts';
import { total } from '../comparison/readings.ts';
import type { GroupedDataset } from '../groups.ts';
import type { Measurement } from '../parsers/parser.ts';
import type { Finding } from '../summary.ts';
import { formatBytes } from '../units.ts';
import { kindOf } from './kinds.ts';
import { findingFrom, occurrence, worstOf } from './rule.ts';
import type { Runs } from './rule.ts';

// The kernel accepts a few MiB at a time for its own needs.
const leastBytes = 16 * 2 ** 20;

/** These set out to measure acceptance. */
const acceptingTools = new Set(['boot', 'first-touch']);

export function acceptedMemory(all: Runs[]): Finding[] {
  const occurrences = all
    .filter(({ tool }) => !acceptingTools.has(tool))
    .flatMap((runs) => {
      const worst = worstOf(runs.trials, (trial) => total(trial, 'guest', 'accepted_memory'), leastBytes);
      if (!worst) return [];
      const evidence = `${runs.name}: up to ${formatBytes(worst.value)} was accepted while measuring, in ${worst.often}.`;
      return [occurrence(runs, worst.value, evidence)];
    });
  return findingFrom(occurrences, {
    id: 'memory-accepted',
    category: 'setup',
    title: 'Memory was accepted during the measurement',
    explanation: 'A page is accepted once, at its first use, so the steady overhead is likely smaller.',
    nextStep: 'Set vm.warmMemory: true or vm.acceptMemory: eager, and run again.',
  });
}

/** Eager acceptance, a small guest, and SEV before SNP all have the host back the guest's memory at boot. */
export function touchedAtBoot(all: Runs[], { dataset }: GroupedDataset): Finding[] {
  const occurrences = all
    .filter(({ tool, guest }) => tool === 'first-touch' && kindFacts(kindOf(dataset, guest))?.confidential)
    .filter(({ trials }) => trials.some((trial) => !trial.measurements.some(isAcceptance)))
    .map((runs) => occurrence(runs, 1, `${runs.name}: no memory was accepted during the first touch.`));
  return findingFrom(occurrences, {
    id: 'touched-at-boot',
    category: 'setup',
    title: 'A confidential guest had paid for its memory before the first touch',
    explanation: "It may then look faster than a baseline that still pays for the host's page faults.",
    nextStep:
      'Read the cost from the boot workload. For TDX and SEV-SNP, first-touch shows it with lazy acceptance and a vm.memory of 6GiB or more.',
  });
}

function isAcceptance({ metric, value }: Measurement): boolean {
  return metric === 'accepted_memory' && value > 0;
}
