// Changes in how cvmbench measures. A figure with none of them on record was measured as the first release did.
// docs/workloads.md lists them for users.
import { kindFacts } from '../configs/kinds.ts';
import type { BootRecord, TrialRecord } from './store/format.ts';

/** One trial's value of a metric, with the records that say how it was measured. */
export interface MeasuredFigure {
  metric: string;
  trial: TrialRecord & { measurements: { metric: string; method?: string }[] };
  /** Absent for imported logs. */
  boot?: BootRecord;
}

interface Method {
  /** What is done now, as a clause. */
  change: string;
  /** `measurement` where only the raw file can tell. */
  recordedWith: 'trial' | 'boot' | 'measurement';
  /** Whether the figure depends on the method being used. */
  affects(figure: MeasuredFigure): boolean;
}

/** Measured in the guest's own memory or by the firmware, over seconds, so that the choice of clock does not show. */
const clockFreeTools = ['memory', 'mlc', 'first-touch', 'attestation', 'boot'];

export const methods = {
  'whole-latency': {
    change: "fio's percentiles are of the whole latency, not of completion alone",
    recordedWith: 'measurement',
    affects: isFioPercentile,
  },
  'loss-from-bytes': {
    change: "UDP loss comes from the bytes sent and received, not from iperf3's own percentage",
    recordedWith: 'measurement',
    affects: ({ metric, trial: { parameters } }) =>
      metric === 'packet_loss' &&
      /^(send|forward)$/.test(parameters.direction ?? '') &&
      parameters.role !== 'server',
  },
  'disk-shares': {
    change: 'each sequential fio job has its own share of the disk',
    recordedWith: 'trial',
    affects: ({ trial: { tool, parameters } }) =>
      tool === 'fio' &&
      Number(parameters.numjobs) > 1 &&
      !parameters.rw?.startsWith('rand') &&
      !('offset_increment' in parameters),
  },
  'queue-per-client': {
    change: 'each iperf3 client sends on a network queue of its own',
    recordedWith: 'trial',
    affects: ({ trial: { tool, parameters }, boot }) =>
      tool === 'iperf3' &&
      Number(parameters.instances) > 1 &&
      boot?.environment['vm.network'] !== 'user' &&
      boot?.environment['vm.queues'] !== '1' &&
      boot?.environment['tuning.pin'] !== 'false',
  },
  'cpu-per-stream': {
    change: 'each stream of iperf3 3.16 or later has a CPU of its own',
    recordedWith: 'trial',
    affects: ({ trial: { tool, parameters }, boot }) =>
      tool === 'iperf3' &&
      Number(parameters.streams) > 1 &&
      [boot?.environment['guest.iperf3'], boot?.environment['host.iperf3']].some(hasStreamThreads),
  },
  'host-sized-buffer': {
    change: "the memory probe's buffer is larger, so that the host's caches cannot hold it",
    recordedWith: 'trial',
    affects: ({ trial }) => trial.tool === 'memory',
  },
  'invariant-tsc': {
    change: 'every KVM guest has the invariant TSC that a TD always had',
    recordedWith: 'boot',
    affects: ({ trial, boot }) =>
      !clockFreeTools.includes(trial.tool) && !kindFacts(boot?.kind)?.forcesInvariantTsc,
  },
  'no-fast-strings': {
    change: 'an emulated guest does without fast string instructions, which are slow in the emulator',
    recordedWith: 'boot',
    affects: ({ boot }) =>
      boot?.accelerator === 'tcg' && boot.argv.includes('-accel') && !boot.environment['vm.cpu'],
  },
  'pinned-from-start': {
    change: 'the vCPUs of a guest that spans nodes are put on their nodes before it starts',
    recordedWith: 'boot',
    affects: ({ trial, boot }) =>
      boot?.argv.includes('-numa') === true &&
      (trial.tool === 'boot' ||
        kindFacts(boot.kind)?.confidential === true ||
        boot.environment['tuning.pin'] === 'false'),
  },
  'bridge-mtu': {
    change: "a guest on a bridge has the bridge's MTU, not 1500",
    recordedWith: 'boot',
    affects: ({ trial, boot }) =>
      boot?.environment['vm.bridge'] !== undefined &&
      ['iperf3', 'redis', 'wakeup', 'command'].includes(trial.tool),
  },
} as const satisfies Record<string, Method>;

export type MethodName = keyof typeof methods;

const methodNames = Object.keys(methods) as MethodName[];

/** Whether each method was used. One that makes no difference to the figure is left out. */
export type MethodUse = Partial<Record<MethodName, boolean>>;

export function methodUse(figure: MeasuredFigure): MethodUse {
  const { trial, boot, metric } = figure;
  const use: MethodUse = {};
  for (const name of methodNames) {
    const method: Method = methods[name];
    if (method.recordedWith === 'measurement') {
      if (method.affects(figure))
        use[name] = trial.measurements.some((each) => each.metric === metric && each.method === name);
    } else if (boot && method.affects(figure)) {
      // Without a boot these are somebody else's logs, and how they were measured is not known.
      use[name] = (method.recordedWith === 'trial' ? trial : boot).methods?.includes(name) ?? false;
    }
  }
  return use;
}

/** The methods that some of these figures were measured by and others not. */
export function mixedMethods(uses: MethodUse[]): MethodName[] {
  return methodNames.filter(
    (name) => uses.some((use) => use[name] === true) && uses.some((use) => use[name] === false),
  );
}

/** The 99th percentile, or the series of them all. */
export function isFioPercentile({ metric }: { metric: string }): boolean {
  return /^(read|write|trim|mixed)_latency(_p99)?$/.test(metric);
}

export function isCompletionLatency(figure: { metric: string; method?: string }): boolean {
  return isFioPercentile(figure) && figure.method !== 'whole-latency';
}

/** From 3.16, iperf3 runs each stream in a thread. `version` is any text that holds the version first. */
export function hasStreamThreads(version = ''): boolean {
  const [, major = 0, minor = 0] = (/(\d+)\.(\d+)/.exec(version) ?? []).map(Number);
  return major > 3 || (major === 3 && minor >= 16);
}
