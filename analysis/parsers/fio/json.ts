import { z } from 'zod';
import { describeErrno } from './errno.ts';
import { detailsFromOptions, parametersFromOptions, secondsOf } from './parameters.ts';
import {
  allClients,
  directions,
  runtimeMs,
  sameJobs,
  type FioJob,
  type Report,
  type Transfer,
} from './report.ts';

/** Turns each JSON document of a log into a report. */
export class JsonReports {
  private previous?: { jobs: FioJob[]; options: string; timeMs?: number };

  constructor(private readonly add: (report: Report) => void) {}

  document(value: unknown): void {
    if (typeof value !== 'object' || value === null || !('fio version' in value)) return;
    const parsed = documentSchema.safeParse(value);
    if (!parsed.success) {
      return this.broken(`the JSON has no usable "${parsed.error.issues[0]?.path.join('.')}"`);
    }
    const document = parsed.data;
    const entries = (document.jobs ?? document.client_stats ?? []).filter(
      (job) => job.jobname !== allClients,
    );
    if (entries.length === 0) return this.broken('the JSON lists no job');

    const majorVersion = Number(/\d+/.exec(document['fio version'])?.[0] ?? 3);
    const minorVersion = Number(/\.(\d+)/.exec(document['fio version'])?.[1]);
    const options = entries.map((entry) => optionsOf(document, entry));
    const mayEndEarly = options.some((set) => earlyEnders.some((key) => set?.[key] !== undefined));
    const jobs = entries.map((entry, index) => {
      const job = jobOf(entry, options[index], majorVersion, minorVersion);
      if (!mayEndEarly) job.error ??= shortfall(job, options[index], entry);
      return job;
    });

    const timeMs = document.timestamp_ms ?? (document.timestamp && document.timestamp * 1000);
    const current = { jobs, options: JSON.stringify(options), timeMs };
    const { elapsed, eta = 0 } = entries[0] ?? {};
    const hasTimeLeft = !mayEndEarly && eta > 0 && eta < unknownEta;
    this.add({ format: 'json', jobs, continues: this.overlapsPrevious(current, elapsed), hasTimeLeft });
    this.previous = current;
  }

  broken(error: string): void {
    // What is cut off may have been the final report, and the one before it only an interim one.
    this.add({ format: 'json', jobs: [], continues: false, error });
    this.previous = undefined;
  }

  /** A new run cannot have been going for longer than the time since the last report. */
  private overlapsPrevious(current: NonNullable<JsonReports['previous']>, elapsed?: number): boolean {
    const { previous } = this;
    if (previous?.timeMs === undefined || current.timeMs === undefined) return false;
    if (previous.options !== current.options || !sameJobs(previous.jobs, current.jobs)) return false;
    // fio rounds `elapsed` up, and a client prints none.
    const longest = current.jobs.reduce((most, job) => Math.max(most, runtimeMs(job)), 0);
    const goingMs = elapsed === undefined ? longest - 1000 : (elapsed - 1) * 1000;
    const gap = current.timeMs - previous.timeMs;
    return gap >= 0 && gap < goingMs;
  }
}

/** What fio prints in its first seconds, also in a final report. */
const unknownEta = 2 ** 31 - 1;

const amount = z.number().nonnegative();
const latencySchema = z
  .object({ mean: amount.nullish(), percentile: z.record(z.string(), amount).optional() })
  .optional();
const transferSchema = z
  .object({
    bw: amount,
    bw_bytes: amount.optional(),
    iops: amount,
    runtime: amount,
    lat_ns: latencySchema,
    clat_ns: latencySchema,
    lat: latencySchema,
    clat: latencySchema,
  })
  .optional();
const optionsSchema = z.record(z.string(), z.coerce.string());
const entrySchema = z.object({
  jobname: z.string(),
  groupid: z.number(),
  error: z.number(),
  total_err: z.number().optional(),
  first_error: z.number().optional(),
  eta: z.number().optional(),
  elapsed: z.number().optional(),
  job_runtime: z.number().optional(),
  ctx: z.number().optional(),
  hostname: z.string().optional(),
  'job options': optionsSchema.optional(),
  read: transferSchema,
  write: transferSchema,
  trim: transferSchema,
  mixed: transferSchema,
});
const documentSchema = z.object({
  'fio version': z.string(),
  timestamp: z.number().optional(),
  timestamp_ms: z.number().optional(),
  // A client of several servers lists one set for each.
  'global options': z.union([z.array(optionsSchema), optionsSchema]).optional(),
  jobs: z.array(entrySchema).optional(),
  client_stats: z.array(entrySchema).optional(),
});
type Entry = z.infer<typeof entrySchema>;
type Options = z.infer<typeof optionsSchema>;

/** Options with which a time-based job may rightly stop before its runtime. */
const earlyEnders = [
  'steadystate',
  'ss',
  'exitall',
  'io_size',
  'io_limit',
  'number_ios',
  'read_iolog',
  'fill_device',
  'fill_fs',
  'latency_target',
];

/** Undefined before fio 2.3, which lists no options. */
function optionsOf(document: z.infer<typeof documentSchema>, entry: Entry): Options | undefined {
  const listed = document['global options'];
  const shared = Array.isArray(listed)
    ? (listed.find((set) => set.hostname === entry.hostname) ?? listed[0])
    : listed;
  return (shared ?? entry['job options']) && { ...shared, ...entry['job options'] };
}

function jobOf(
  entry: Entry,
  options: Options | undefined,
  majorVersion: number,
  minorVersion: number,
): FioJob {
  const job: FioJob = {
    name: entry.jobname,
    groupId: entry.groupid,
    parameters: options ? parametersFromOptions(options, majorVersion) : {},
    details: options && detailsFromOptions(options),
    transfers: {},
    contextSwitches: entry.ctx,
  };
  // Before 3.18, fio kept one kind of percentile, and could print either kind under clat.
  const keepsOnlyWhole = majorVersion === 3 && minorVersion < 18 && options?.lat_percentiles === '1';
  for (const direction of directions) {
    const printed = entry[direction];
    if (printed && (printed.bw > 0 || printed.iops > 0))
      job.transfers[direction] = transferOf(printed, keepsOnlyWhole);
  }
  if (entry.error !== 0) job.error = describeErrno(entry.error);
  else if (entry.total_err)
    job.error = `${entry.total_err} I/O errors, the first ${describeErrno(entry.first_error ?? 0)}`;
  return job;
}

function transferOf(printed: NonNullable<Entry['read']>, keepsOnlyWhole: boolean): Transfer {
  const scale = (printed.lat_ns ?? printed.clat_ns) ? 1 : 1000;
  const total = printed.lat_ns ?? printed.lat;
  const [ofCompletion = [], whole = []] = [printed.clat_ns ?? printed.clat, total].map((latency) =>
    Object.entries(latency?.percentile ?? {}).map(([key, value]): [number, number] => [
      Number(key),
      value * scale,
    ]),
  );
  const isMislabelled = keepsOnlyWhole && whole.length === 0;
  return {
    bandwidth: printed.bw_bytes ?? printed.bw * 1024,
    iops: printed.iops,
    runtimeMs: printed.runtime,
    latencyMean: (total?.mean ?? 0) * scale,
    percentiles: isMislabelled ? [] : ofCompletion,
    wholePercentiles: isMislabelled ? ofCompletion : whole,
  };
}

/** The only trace of an interruption once the line about the signal has been taken out to make the JSON valid. */
function shortfall(job: FioJob, options: Options | undefined, entry: Entry): string | undefined {
  const asked = secondsOf(options?.runtime ?? options?.timeout);
  if (!asked || options?.time_based === undefined || options.time_based === '0') return undefined;
  const ran = runtimeMs(job) / 1000;
  if (ran === 0) return undefined;
  const timeWasUp = (entry.elapsed ?? Infinity) >= asked + (secondsOf(options.ramp_time) ?? 0);
  if (ran >= asked * (timeWasUp ? 0.9 : 0.999)) return undefined;
  // fio counts down from just before it starts to time the I/O. A pause between the two shortens the runtime, but not
  // job_runtime, which a group sums over its jobs. Two sections that were stopped half-way would look the same.
  const jobs = (options.group_reporting ?? '0') !== '0' ? Number(options.numjobs ?? 1) : 1;
  const share = (entry.job_runtime ?? 0) / 1000 / jobs / asked;
  if (timeWasUp && share >= 0.999 && share < 1.05 && ran > 0.6 * asked) return undefined;
  return `interrupted: it ran for ${ran} s of the ${asked} s asked for`;
}
