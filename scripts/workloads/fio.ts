import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from '../../base/errors.ts';
import { passedThrough } from '../../configs/workloads/fio.ts';
import type { FioSettings } from '../../configs/workloads/fio.ts';
import { waitForRelease } from '../../machines/session/process.ts';
import type { Process } from '../../machines/session/process.ts';
import { forAnyShell, lastLines } from '../../machines/shell.ts';
import { fileKnob, turnKnobs } from '../tuning/knobs.ts';
import type { Tuned } from '../tuning/tuned.ts';
import { diskShares, largestBlock, needsShares } from './fio-sizes.ts';
import { memoryProblem } from './guest-memory.ts';
import { requireSuccess } from './probe.ts';
import { watchFor } from './watch.ts';
import type { TrialContext, Workload } from './workload.ts';

/** fio's JSON comes only at the end, so a job announces with these lines that it is set up, and that it starts. */
const readyLine = 'cvmbench: the job is ready';
const startLine = 'cvmbench: the job starts';
const announcements = new RegExp(
  `^(${readyLine}|${startLine}|job ?: Saving output of prerun in .*)\\n`,
  'gm',
);

export const fio: Workload<FioSettings> = {
  needs: () => ({ guestTools: ['fio'], disk: true }),
  seconds: ({ ramp, runtime }) => ramp + runtime,
  problem(settings, guest) {
    // Synchronous engines keep one request, and other sizes replace bs.
    if (['ioengine', 'bsrange', 'bssplit'].some((key) => key in passedThrough(settings))) return undefined;
    const bytes = settings.numjobs * settings.iodepth * largestBlock(settings);
    return memoryProblem(guest, bytes, 'numjobs × iodepth × bs is', 'lower one of them');
  },

  async check(machine, name, settings) {
    if (Object.keys(passedThrough(settings)).length === 0 && /^\d+[km]?$/i.test(settings.bs)) return;
    const [, ...options] = fioArgv(settings, '/dev/null', {});
    const { status, stdout, stderr } = await machine.run(['fio', '--parse-only', ...options]);
    if (status === 0) return;
    const complaint = (stderr || stdout).trim().split('\n').slice(0, 3).join('\n');
    throw new InputError(`workloads.${name}: fio in ${machine.name} refuses it: ${complaint}`);
  },

  async run(trial, settings) {
    const { disk } = trial.guest;
    if (!disk) throw new RunError(`${trial.guest.machine.name} has no test disk`);
    const argv = fioArgv(settings, disk, extentOptions(trial, settings));
    const limit = await raiseAioLimit(trial, settings.numjobs * settings.iodepth);
    const cpus = settings.cpus ?? trial.inGuest.cpus.slice(0, settings.numjobs);
    const [ready, start] = [watchFor(readyLine), watchFor(startLine)];
    const onStdout = (text: string): void => [ready, start].forEach(({ feed }) => feed(text));
    // fio takes a third of a second to load and calibrate its clock. The collectors get ready meanwhile.
    const held = !endsWhenSteady(settings) && 'by-itself';
    let loading: Promise<Process> | undefined;
    const load = (): Promise<Process> => (loading ??= trial.inGuest.start(argv, { cpus, onStdout, held }));
    if (held) await load();
    await trial.measure(settings.runtime, async () => {
      const process = await load();
      await Promise.race([ready.seen, process.done]);
      process.release();
      const opens = start.seen.then(() => sleep(settings.ramp * 1000, undefined, { ref: false }));
      return { opens, closes: process.done };
    });
    const output = await (await load()).done;
    await limit.undo();
    const report = output.stdout.replaceAll(announcements, '');
    await trial.save('guest/fio.json', report, { tool: 'fio', scope: 'workload' });
    if (output.stderr) await trial.save('guest/fio-stderr.txt', output.stderr);
    requireSuccess('fio', { ...output, stderr: output.stderr || lastLines(report.split('{')[0] ?? '') });
    return ['disk-shares'];
  },
};

/** Such a job would count its wait as a steady rate of 0. */
function endsWhenSteady(settings: FioSettings): boolean {
  return ['steadystate', 'ss'].some((key) => key in passedThrough(settings));
}

function fioArgv(settings: FioSettings, disk: string, extent: object): string[] {
  const own = passedThrough(settings);
  // fio copies its options into its JSON unescaped, so none may hold a line break or a tab.
  const [before, after] = [own.exec_prerun, own.exec_postrun].map((commands) =>
    typeof commands === 'string' ? `(${forAnyShell(commands)})` : undefined,
  );
  const options: Record<string, unknown> = {
    name: 'job',
    // A colon separates file names.
    filename: disk.replaceAll(':', '\\:'),
    // An engine's own options are known only after it has been named.
    ioengine: 'libaio',
    rw: settings.rw,
    bs: settings.bs,
    iodepth: settings.iodepth,
    numjobs: settings.numjobs,
    ...('buffered' in own ? {} : { direct: 1 }),
    norandommap: 1,
    invalidate: 1,
    time_based: 1,
    ramp_time: settings.ramp,
    runtime: settings.runtime,
    group_reporting: 1,
    // Completion latency leaves out submission, where the notifying exit and a write's bounce copy are paid.
    lat_percentiles: 1,
    ...own,
    ...extent,
    // fio redirects the output of the last command only.
    exec_prerun: `${before ? `${before} >&2; ` : ''}echo '${readyLine}'; ${waitForRelease}; echo '${startLine}'; :`,
    ...(after && { exec_postrun: after }),
  };
  const words = Object.entries(options).map(
    ([name, value]) =>
      `--${name}=${String(typeof value === 'boolean' ? Number(value) : value).replaceAll(/[\t\r\n]/g, ' ')}`,
  );
  return ['fio', '--output-format=json', '--eta=never', ...words];
}

/** Which part of the disk each job works on. */
function extentOptions(trial: TrialContext, settings: FioSettings): object {
  const { size, device } = trial.config.disk;
  const shares = needsShares(settings) ? diskShares(settings, size) : undefined;
  if (shares) return shares;
  if (needsShares(settings)) {
    trial.warn({
      code: 'fio-jobs-overlap',
      message: `The disk could not be divided among the ${settings.numjobs} sequential jobs, so they all work on the same blocks. Raise vm.disk.size, or set offset_increment.`,
    });
  }
  // A device may be larger than the part of it that was filled.
  return device && !('size' in passedThrough(settings)) ? { size } : {};
}

/** libaio refuses to set up more requests than the kernel's limit, which is 65536 by default. */
async function raiseAioLimit(trial: TrialContext, requests: number): Promise<Tuned> {
  const { session } = trial.inGuest;
  const patterns = ['/proc/sys/fs/aio-max-nr', '/proc/sys/fs/aio-nr'] as const;
  const before = await session.machine.readFiles([...patterns]);
  const needed = Number(before.get(patterns[1])) + requests;
  const isShort = needed > Number(before.get(patterns[0]));
  const knobs = isShort ? [fileKnob('fs.aio-max-nr', patterns[0], String(needed), before)] : [];
  const tuned = await turnKnobs(session, { side: 'guest', patterns: [...patterns], before, knobs });
  tuned.warnings.forEach((warning) => trial.warn(warning));
  return tuned;
}
