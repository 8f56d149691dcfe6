import { formatBytes } from '../../analysis/units.ts';
import { kindFacts } from '../../configs/kinds.ts';
import { GiB } from '../../configs/quantities.ts';
import type { GuestConfig } from '../../configs/vm.ts';
import type { FirstTouchSettings } from '../../configs/workloads/first-touch.ts';
import { memoryProblem } from './guest-memory.ts';
import { runProbe } from './probe.ts';
import { NotApplicable } from './workload.ts';
import type { TrialContext, Workload } from './workload.ts';

const secondsPerGiB = 4;

/** OVMF accepts all memory below the address of 4 GiB, where a guest of 3 GiB or more has 2 GiB, and a smaller one all. */
const acceptedByFirmware = 2 * GiB;

export const firstTouch: Workload<FirstTouchSettings> = {
  needs: () => ({}),
  seconds: (settings, guest) => 1 + (bufferBytes(settings, guest) / GiB) * secondsPerGiB,
  phase: 'cold',
  problem: (settings, guest) =>
    memoryProblem(guest, bufferBytes(settings, guest), 'its buffer is', 'lower buffer'),

  async run(trial, settings) {
    if (Object.keys(trial.guest.milestones).length === 0) {
      trial.warn({
        code: 'first-touch-used',
        message:
          "The guest was already running, so its memory may have been touched before. Then only the guest's own page faults are measured, not acceptance or the host's faults.",
      });
    } else await requireUnaccepted(trial, settings);
    const options = { bytes: bufferBytes(settings, trial.config), threads: settings.threads };
    await runProbe(trial, 'first-touch', options, { cpus: settings.cpus });
  },
};

/** Memory that is accepted is also backed by the host, so touching it would make a TD look faster than its baseline. */
async function requireUnaccepted(
  { config, guest }: TrialContext,
  settings: FirstTouchSettings,
): Promise<void> {
  if (!kindFacts(config.kind)?.acceptsMemory || config.acceptMemory === 'eager') return;
  const meminfo = (await guest.machine.readFile('/proc/meminfo')).toString();
  const unaccepted = Number(/^Unaccepted: +(\d+)/m.exec(meminfo)?.[1] ?? 0) * 1024;
  const buffer = bufferBytes(settings, config);
  if (unaccepted >= buffer / 4) return;
  // With 1 GiB for what the kernel accepts for itself. The default buffer grows with the memory.
  const needed = Math.ceil(((settings.buffer ?? acceptedByFirmware + GiB) + acceptedByFirmware + GiB) / GiB);
  const fix =
    config.memory < needed * GiB
      ? `The firmware accepts the first 2 GiB or so at boot: set vm.memory to ${needed}GiB or more.`
      : 'It was accepted at boot. Lazy acceptance needs Linux 6.5 in the guest, and firmware that leaves it to the kernel.';
  throw new NotApplicable(
    `Only ${formatBytes(unaccepted)} of the guest's memory is still unaccepted, too little for a buffer of ${formatBytes(buffer)}. ${fix}`,
  );
}

function bufferBytes({ buffer }: FirstTouchSettings, guest: GuestConfig): number {
  return buffer ?? guest.memory / 2;
}
