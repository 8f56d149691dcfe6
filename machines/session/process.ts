import { constants } from 'node:os';
import { RunError } from '../../base/errors.ts';
import { firstLine } from '../first-line.ts';
import { mostTurnsAway, waitForTurn } from '../machine.ts';
import type { Machine, Output } from '../machine.ts';
import { lastLines, script } from '../shell.ts';
import type { Journal } from './journal.ts';
import { applyUndos, parseTask } from './undo.ts';

export interface StartOptions {
  /** For messages, where the first word of its command line says too little. */
  name?: string;
  /** Run it, and all that it starts, on these CPUs. */
  cpus?: number[];
  /** Working directory. */
  directory?: string;
  /** A file on the machine for standard output, which keeps that traffic off the connection during a measurement. */
  stdoutFile?: string;
  onStdout?(text: string): void;
  onStderr?(text: string): void;
  /**
   * It waits for `release`, so that the cost of getting there is paid before a measurement and not within it. With
   * `by-itself` the program starts at once, and waits where it runs `waitForRelease`.
   */
  held?: boolean | 'by-itself';
}

export interface Process {
  pid: number;
  /** Settles when it ends, whatever its status. Rejects if the connection to it broke. */
  done: Promise<Output>;
  running(): boolean;
  /** Lets a held process go on. */
  release(): void;
  /** Signals its group, kills it if it lingers, and returns once it is gone. Harmless if it has ended. */
  stop(signal?: 'TERM' | 'INT' | 'KILL'): Promise<void>;
}

// The process journals itself before it becomes the program, so there is no moment at which a crash could orphan it.
const launcher = `
read -r stat </proc/$$/stat
printf '%s\\n%s\\n%s\\n' "$2" "$stat" "$3" >"$1" || exit
printf '%s\\n' "$stat"
[ -z "$4" ] || cd "$4" || exit
[ -z "$5" ] || exec >"$5"
case $6 in true) read -r released || exit ;; by-itself) exec 9<&0 ;; esac
shift 6
exec "$@" </dev/null`;

/** A shell command. Where somebody runs the same command line by hand, it does not wait. */
export const waitForRelease = 'read -r _ 2>/dev/null <&9';

// ssh gives 255 for a broken connection, so a process that is killed or exits with 255 must look otherwise.
const supervisor = 'setsid "$@"; status=$?; exit $((status == 255 ? 254 : status))';

export async function startProcess(
  machine: Machine,
  journal: Journal,
  argv: string[],
  options: StartOptions,
  turnedAway = 0,
): Promise<{ process: Process; entryPath: string }> {
  const name = options.name ?? argv[0] ?? '';
  const entryPath = journal.nextPath('pid');
  const pinned = options.cpus?.length ? ['taskset', '-c', options.cpus.join(','), ...argv] : argv;
  const launch = script(
    launcher,
    entryPath,
    journal.bootId,
    name,
    options.directory ?? '',
    options.stdoutFile ?? '',
    String(options.held ?? false),
    ...pinned,
  );
  const child = machine.spawn(script(supervisor, ...launch));
  if (!options.held) child.stdin.end();

  let stdout = '';
  let stderr = '';
  child.stderr.on('data', (chunk: Buffer) => {
    stderr = (stderr + chunk.toString()).slice(-65_536);
    options.onStderr?.(chunk.toString());
  });
  const closed = new Promise<number>((resolve) => child.on('close', (status) => resolve(status ?? 255)));
  const task = parseTask((await firstLine(child)).line ?? '');
  if (!task && turnedAway < mostTurnsAway && machine.wasTurnedAway(child.exitCode ?? 0, stderr)) {
    await waitForTurn(turnedAway);
    return startProcess(machine, journal, argv, options, turnedAway + 1);
  }
  if (!task)
    throw new RunError(
      `Cannot start ${name} on ${machine.name}: ${lastLines(stderr) || 'the connection broke'}`,
    );
  child.stdout.setEncoding('utf8');
  child.stdout.on('data', (text: string) => {
    stdout += text;
    options.onStdout?.(text);
  });
  child.stdout.resume();

  let state: 'running' | 'ended' | 'lost' = 'running';
  let statusOnceCut: number | undefined;
  const done = closed.then((own) => {
    const status = statusOnceCut ?? own;
    state = 'lost';
    machine.checkConnection(status, stderr);
    state = 'ended';
    return { status, stdout, stderr: machine.ownErrors(stderr) };
  });
  // Not everyone waits for a process; those who do still see the rejection.
  done.catch(() => {});

  const stop: Process['stop'] = async (signal = 'TERM') => {
    if (state === 'ended') return;
    let isGone = false;
    try {
      const [outcome] = await applyUndos(machine, [{ type: 'end', task, name, signal }]);
      if (outcome?.error) throw new RunError(`Cannot end ${name} on ${machine.name}: ${outcome.error}`);
      isGone = true;
    } finally {
      // A descendant may hold the pipes open. Cutting them is no broken connection.
      const timer = setTimeout(() => {
        if (isGone) statusOnceCut = 128 + constants.signals[`SIG${signal}`];
        child.kill();
        child.stdout.destroy();
        child.stderr.destroy();
      }, 3000);
      await closed;
      clearTimeout(timer);
    }
  };
  const release = (): void => void child.stdin.end('\n');
  return { process: { pid: task.id, done, running: () => state === 'running', release, stop }, entryPath };
}
