// The host, the launch, and the guest's memory.
import { total } from '../../../analysis/comparison/readings.ts';
import { formatBytes, formatValue } from '../../../analysis/units.ts';
import { listed } from '../../../base/wording.ts';
import { kindFacts } from '../../../configs/kinds.ts';
import { GiB, MiB } from '../../../configs/quantities.ts';
import { explainedIn, recognise } from '../../../machines/failures/index.ts';
import { getFirmware } from '../../../machines/failures/known-failure.ts';
import { loggedProblem } from '../../../machines/host/kernel-log.ts';
import { kinds } from '../../../machines/kinds/index.ts';
import { errorsIn } from '../../../machines/qemu/failure.ts';
import type { Variant } from '../exercises.ts';
import { takenByNode } from '../node-memory.ts';
import {
  bootsOf,
  firstLine,
  goodBoot,
  goodTrial,
  heldIf,
  requireHardware,
  sizeOf,
  trialOf,
  unchecked,
} from './assumption.ts';
import type { Assumption, Evidence, Outcome } from './assumption.ts';

/** The first-touch workload's default buffer needs this much, as the firmware accepts the lowest 2 GiB itself. */
const lazyMemory = 6 * GiB;
/** A launch and an ending take this long whatever the guest's size. */
const fixedSeconds = { boot: 60, teardown: 5 };

export const launchAssumptions: Assumption[] = [
  {
    name: 'clean-start',
    claim: "The host's kernel started the kind without a known failure",
    check({ facts, kind }) {
      if (!facts.kernelLog.includes('Linux version'))
        unchecked("The start of the kernel's log cannot be read. Run as root, or soon after a reboot.");
      const logged = loggedProblem(facts, kind);
      return heldIf(!logged, logged?.problem ?? 'Its log shows none.');
    },
  },
  {
    name: 'secure-firmware',
    claim: 'The TDX module or SEV firmware is not one that is known to be slow',
    check({ facts, kind }) {
      const firmware = kinds[kind].encryption?.technology.firmware ?? unchecked('The kind has none.');
      const version = firmware.version(facts) ?? unchecked('The kernel does not give its version.');
      const old = firmware.problem(facts);
      return heldIf(!old, `${firmware.name} ${version}.${old ? ` ${old.problem}` : ''}`);
    },
  },
  {
    name: 'ovmf-boots',
    claim: 'An OVMF that passes the checks of its file boots the kind',
    check(evidence) {
      const errors = bootsOf(evidence).map(({ error }) => error ?? '');
      const known = explainedIn(errors.join('\n')).find(({ fix }) => fix.startsWith(getFirmware));
      if (known) return heldIf(false, `${known.cause} ${known.fix}`);
      const firmware = goodBoot(evidence).environment['host.firmware'] ?? unchecked('It booted without one.');
      return heldIf(true, `${firmware}.`);
    },
  },
  {
    name: 'host-cpu-model',
    claim: "The kind boots with the host's own CPU model",
    check(evidence) {
      const needed = evidence.workarounds['vm.cpu'];
      if (needed) {
        const helped = bootsOf(evidence).some(({ status }) => status === 'ok');
        return heldIf(
          false,
          `It was refused, and ${helped ? 'boots' : 'does not boot either'} with vm.cpu=${needed}.`,
        );
      }
      const { argv } = goodBoot(evidence);
      const model = argv[argv.indexOf('-cpu') + 1] ?? '';
      return model.startsWith('host') ? heldIf(true, `-cpu ${model}.`) : unchecked(`It had -cpu ${model}.`);
    },
  },
  {
    name: 'kind-proven',
    claim: "Both QEMU and the guest's kernel show the kind",
    check(evidence) {
      const boot = bootsOf(evidence).find(
        ({ proof, error }) => proof || error?.includes(`should be ${evidence.kind}, but`),
      );
      const { proof, error } = boot ?? unchecked('The guest did not boot.');
      return heldIf(
        proof !== undefined,
        proof ? `QEMU: ${proof.qemu}. Guest: ${proof.guest}.` : firstLine(error),
      );
    },
  },
  {
    name: 'qemu-only-warns',
    claim: 'A sound launch makes QEMU print nothing but warnings',
    check(evidence) {
      goodBoot(evidence);
      const qemu = evidence.qemuLogs.join('\n');
      const line = recognise({ qemu })[0]?.line ?? errorsIn(qemu)[0];
      return heldIf(
        line === undefined,
        line === undefined ? 'It printed no error.' : `It printed "${line}".`,
      );
    },
  },
  {
    name: 'lazy-acceptance',
    claim: 'Memory above 4 GiB is left for the guest to accept at its first touch',
    check(evidence) {
      if (!kindFacts(evidence.kind)?.acceptsMemory) unchecked('The kind does not accept its memory.');
      if (sizeOf(goodBoot(evidence)).memory < lazyMemory) unchecked('It takes a guest of 6 GiB.');
      const trial = trialOf(evidence, 'first-touch');
      if (trial?.status === 'not-applicable') return heldIf(false, firstLine(trial.error));
      const accepted = goodTrial(evidence, 'first-touch').measurements.find(
        ({ metric }) => metric === 'accepted_memory',
      );
      return heldIf(
        (accepted?.value ?? 0) > 0,
        `${formatBytes(accepted?.value ?? 0)} was accepted by first-touch.`,
      );
    },
  },
  {
    name: 'boot-time',
    claim: 'A boot that accepts all its memory takes under half of its time limit',
    check(evidence) {
      const late = bootsOf(evidence, 'kernel-options').find(({ error }) => error?.includes('vm.bootTimeout'));
      if (late) return heldIf(false, firstLine(late.error));
      const size = sizeOf(goodBoot(evidence, 'kernel-options'));
      const limit = fixedSeconds.boot + kinds[evidence.kind].times.longestBoot(size) / 2;
      return timeWithin(evidence, 'kernel-options', 'boot_time', limit);
    },
  },
  {
    name: 'teardown-time',
    claim: "A guest ends within twice the time that plans and the warning about Slurm's limit count on",
    check(evidence) {
      const limit =
        fixedSeconds.teardown + 2 * kinds[evidence.kind].times.usualTeardown(sizeOf(goodBoot(evidence)));
      return timeWithin(evidence, 'all', 'teardown_time', limit);
    },
  },
  {
    name: 'private-memory-seen',
    claim: "Private memory shows among QEMU's open files, so that its place is never reported as checked",
    check(evidence) {
      if (!kindFacts(evidence.kind)?.acceptsMemory)
        unchecked('The kind has no memory apart from its mapping.');
      const names = goodBoot(evidence)
        .settings.map(({ name }) => name)
        .filter((name) => name.endsWith('guest memory'));
      if (names.length === 0) unchecked('Its memory was not bound to a node.');
      const isSeen = names.includes('private guest memory');
      return heldIf(isSeen, isSeen ? 'QEMU holds a guest_memfd.' : 'No guest_memfd was found.');
    },
  },
  {
    name: 'memory-on-nodes',
    claim: "The memory of a guest on two nodes lands on both, by its vCPUs' places",
    check(evidence) {
      const boots = evidence.runs['two-nodes']?.boots ?? unchecked('It takes a host with two NUMA nodes.');
      const boot = goodBoot(evidence, 'two-nodes');
      const [next] = boots
        .map(({ startedAt }) => startedAt)
        .filter((at) => at > boot.startedAt)
        .sort();
      const taken = takenByNode(evidence.nodeSamples, boot.startedAt, next);
      const own = (boot.environment['vm.numaNode']?.match(/\d+/g) ?? []).map((node) => taken.get(node) ?? 0);
      const sum = own.reduce((a, b) => a + b, 0);
      const detail = `The nodes gave ${listed(own.map((bytes) => formatBytes(bytes)))}.`;
      if (!(sum >= sizeOf(boot).memory / 2)) unchecked(`${detail} That is too little of the guest to tell.`);
      // Half each is even. The firmware's vCPU touches the lowest 2 GiB, wherever they belong.
      return heldIf(Math.min(...own) >= sum / 5, detail);
    },
  },
  {
    name: 'small-swiotlb',
    claim: 'A bounce buffer of 64 MiB, the size that the kernel takes for "not set", can be asked for',
    check: (evidence) => swiotlbIs(evidence, 'kernel-options', 64 * MiB),
  },
  {
    name: 'large-swiotlb',
    claim: 'A bounce buffer of 1 GiB, the most that findings advise, fits below 4 GiB',
    check: (evidence) =>
      evidence.runs['large-swiotlb']
        ? swiotlbIs(evidence, 'large-swiotlb', GiB)
        : unchecked('It takes a guest of 4 GiB.'),
  },
];

function timeWithin(
  evidence: Evidence,
  variant: Variant,
  metric: 'boot_time' | 'teardown_time',
  seconds: number,
): Outcome {
  requireHardware(evidence);
  const taken =
    total(goodTrial(evidence, 'boot', variant), 'workload', metric) ?? unchecked('It was not timed.');
  const memory = formatValue(sizeOf(goodBoot(evidence, variant)).memory, 'B');
  return heldIf(
    taken <= seconds * 1e9,
    `${formatValue(taken, 'ns')} for ${memory}, against ${Math.round(seconds)} s. Try your own size with --set vm.memory.`,
  );
}

function swiotlbIs(evidence: Evidence, variant: Variant, bytes: number): Outcome {
  const size =
    total(goodTrial(evidence, 'fio', variant), 'guest', 'swiotlb_size') ??
    unchecked('Its size was not collected.');
  return heldIf(size === bytes, `The guest had ${formatBytes(size)}.`);
}
