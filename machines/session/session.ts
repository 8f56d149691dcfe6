import { randomBytes } from 'node:crypto';
import { RunError } from '../../base/errors.ts';
import type { Machine, Output } from '../machine.ts';
import { lastLines, script } from '../shell.ts';
import { Journal, NoJournal } from './journal.ts';
import { acquireLock, noLock } from './lock.ts';
import type { Lock, LockOptions } from './lock.ts';
import { startProcess } from './process.ts';
import type { Process, StartOptions } from './process.ts';
import { describeUndo } from './undo.ts';
import type { Undo, UndoOutcome } from './undo.ts';

export interface SessionOptions extends LockOptions {
  /** On opening, undo the lasting changes too. */
  undoLasting?: boolean;
  /** Leave the changes that are kept for this owner. */
  keep?: string;
}

/** How long a change stays, if not until its session closes. */
export interface Lifetime {
  /** Until `restore`. */
  lasting?: boolean;
  /** Until a session opens or closes that does not `keep` this owner's changes. */
  keptFor?: string;
}

export interface Change {
  /** Takes the change back now rather than when the session closes. */
  undo(): Promise<void>;
  /** Drops it from the journal without taking it back. */
  forget(): Promise<void>;
}

/**
 * Sole use of a machine. Whatever is changed or started through it is journalled first and undone when it
 * closes, or by the next session after a crash.
 */
export class Session {
  /** What an earlier, crashed session had left, and this one undid on opening. */
  recovered: UndoOutcome[] = [];
  /** Journal files that could not be read. */
  damaged: string[] = [];
  private finishedEntries: string[] = [];

  private constructor(
    readonly machine: Machine,
    private readonly journal: Journal,
    private lock: Lock,
    private readonly options: SessionOptions,
  ) {}

  static async open(machine: Machine, options: SessionOptions): Promise<Session> {
    const lock = await acquireLock(machine, options);
    const session = new Session(machine, new Journal(machine, lock.journal, lock.bootId), lock, options);
    try {
      session.recovered = await session.undoAll({ lasting: options.undoLasting ?? false });
    } catch (error) {
      await lock.release();
      throw error;
    }
    return session;
  }

  /** On a guest that we launched, which is thrown away with all that was done to it. Closing it undoes nothing. */
  static async openThrowAway(machine: Machine): Promise<Session> {
    return new Session(machine, new NoJournal(machine), await noLock(machine), { purpose: '' });
  }

  get isRoot(): boolean {
    return this.lock.isRoot;
  }

  /** Call it before making a change, with the undos in the order of the changes. */
  async record(undos: Undo[], { lasting = false, keptFor }: Lifetime = {}): Promise<Change> {
    const entries = undos.length > 0 ? [await this.journal.add(undos, lasting, keptFor)] : [];
    return {
      undo: async () => this.requireSuccess(await this.journal.undo(entries.splice(0))),
      forget: () => this.journal.forget(entries.splice(0).map(({ path }) => path)),
    };
  }

  /** A new directory that only this user can enter. Under /tmp its path is short enough for sockets. */
  async makeDirectory(parent = '/tmp', lifetime?: Lifetime): Promise<{ path: string } & Change> {
    const path = `${parent}/cvmbench-${randomBytes(6).toString('hex')}`;
    const change = await this.record([{ type: 'remove', path }], lifetime);
    await this.machine.check(script('mkdir -p -- "$1" && mkdir -m 700 -- "$2"', parent, path));
    return { path, ...change };
  }

  async start(argv: string[], options: StartOptions = {}): Promise<Process> {
    const { process, entryPath } = await startProcess(this.machine, this.journal, argv, options);
    process.done.then(
      () => this.finishedEntries.push(entryPath),
      () => {},
    );
    return process;
  }

  /** Runs a long command that must succeed, and ends it if `signal` aborts. */
  async complete(argv: string[], signal: AbortSignal, options: StartOptions = {}): Promise<Output> {
    signal.throwIfAborted();
    const process = await this.start(argv, options);
    const stop = (): void => void process.stop().catch(() => {});
    signal.addEventListener('abort', stop);
    if (signal.aborted) stop();
    const output = await process.done.finally(() => signal.removeEventListener('abort', stop));
    signal.throwIfAborted();
    if (output.status === 0) return output;
    throw new RunError(
      `${options.name ?? argv[0]} failed on ${this.machine.name}: ${lastLines(output.stderr || output.stdout, 8)}`,
    );
  }

  /** Between boots: takes the lock again if a broken connection lost it, and drops the entries of ended processes. */
  async refresh(): Promise<void> {
    if (!this.lock.held()) {
      await this.lock.endHolder();
      // An interrupted run needs the lock most, to put the machine back.
      const lock = await acquireLock(this.machine, { ...this.options, waitSeconds: 30, signal: undefined });
      const rebooted = lock.bootId !== this.journal.bootId;
      this.lock = lock;
      this.journal.bootId = lock.bootId;
      if (rebooted) throw new RunError(`${this.machine.name} has rebooted`);
    }
    await this.journal.forget(this.finishedEntries.splice(0));
  }

  async undoAll({ lasting }: { lasting: boolean }): Promise<UndoOutcome[]> {
    await this.journal.forget(this.finishedEntries.splice(0));
    const { entries, damaged } = await this.journal.read();
    this.damaged = damaged;
    const due = entries.filter(({ keptFor }) => keptFor === undefined || keptFor !== this.options.keep);
    return this.journal.undo(due.filter((entry) => lasting || !entry.lasting));
  }

  /** Undoes everything and gives up the machine. Throws if something could not be undone; that stays journalled. */
  async close(): Promise<void> {
    try {
      // Without the lock, the journal may by now be another run's.
      await this.refresh();
      this.requireSuccess(await this.undoAll({ lasting: false }));
    } finally {
      await this.lock.release();
    }
  }

  /** Gives up the machine, and leaves the journal as it is. */
  release(): Promise<void> {
    return this.lock.release();
  }

  private requireSuccess(outcomes: UndoOutcome[]): void {
    const failures = outcomes.flatMap(({ undo, error }) =>
      error ? [`  could not ${describeUndo(undo)}: ${error}`] : [],
    );
    if (failures.length === 0) return;
    throw new RunError(
      `Not everything was put back on ${this.machine.name}:\n${failures.join('\n')}\n"cvmbench restore" tries again.`,
    );
  }
}
