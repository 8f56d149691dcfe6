import { InputError, RunError } from '../../base/errors.ts';
import { firstLine } from '../first-line.ts';
import type { Machine } from '../machine.ts';
import { lastLines, script } from '../shell.ts';
import { applySteps, parseTask } from './undo.ts';

export interface Lock {
  /** The journal's folder. */
  journal: string;
  bootId: string;
  isRoot: boolean;
  held(): boolean;
  release(): Promise<void>;
  /** For a lock whose connection broke. The machine may not notice that for hours, and holds it meanwhile. */
  endHolder(): Promise<void>;
}

// The kernel holds the lock for as long as this shell reads our pipe, so no crash can leave it stale.
// It is on a directory that every user can open, which keeps different users' runs apart too.
// A lab's hosts often share home directories, and one must not take another's journal for its own.
const acquire = `
uid=$(id -u)
set -- "\${1:-$CVMBENCH_STATE_DIR}" "$2" "$3"
if [ -n "$1" ]; then state=$1; elif [ "$uid" = 0 ]; then state=/var/lib/cvmbench; else state=\${XDG_STATE_HOME:-$HOME/.local/state}/cvmbench/$(uname -n); fi
(umask 077; mkdir -p "$state/journal") || exit
if [ -n "$1" ]; then lock=$1; elif [ -k /run/lock ]; then lock=/run/lock/cvmbench; else lock=/tmp/cvmbench.lock; fi
mkdir -p -m 755 "$lock" && exec 9<"$lock" || exit
if ! flock -w "$2" 9; then echo "busy $(cat "$state/holder" 2>/dev/null)"; exit; fi
printf '%s; the lock is held by process %s\\n' "$3" $$ >"$state/holder"
read -r boot </proc/sys/kernel/random/boot_id
read -r stat </proc/$$/stat
printf 'held %s %s %s\\t%s\\n' "$uid" "$boot" "$stat" "$state/journal"
read -r _; rm -f "$state/holder"`;

export interface LockOptions {
  /** Shown to whoever finds the machine busy. */
  purpose: string;
  waitSeconds?: number;
  /** Keep the journal and the lock here instead of in the machine's usual places. */
  stateDirectory?: string;
  signal?: AbortSignal;
}

/** For a guest that only this run can log in to. */
export async function noLock(machine: Machine): Promise<Lock> {
  const isRoot = (await machine.check(['id', '-u'])).trim() === '0';
  return { journal: '', bootId: '', isRoot, held: () => true, async endHolder() {}, async release() {} };
}

export async function acquireLock(machine: Machine, options: LockOptions): Promise<Lock> {
  const { purpose, waitSeconds = 2, stateDirectory = '', signal } = options;
  const holder = machine.spawn(
    script(acquire, stateDirectory, waitSeconds, `${purpose}, since ${new Date().toISOString()}`),
  );
  const closed = new Promise((resolve) => holder.on('close', resolve));
  const { line, stderr } = await firstLine(holder, signal);
  holder.stdout.resume();
  if (line?.startsWith('busy')) {
    throw new InputError(
      `Another cvmbench is using ${machine.name} (${line.slice(5) || "another user's"}). Two at once would spoil both measurements: wait for it, or stop it.`,
    );
  }
  const [, uid, bootId, stat = '', journal] = /^held (\d+) (\S+) (.+?)\t(.+)$/.exec(line ?? '') ?? [];
  const task = parseTask(stat);
  if (!bootId || !task || !journal) throw new RunError(`Cannot lock ${machine.name}: ${lastLines(stderr)}`);
  return {
    journal,
    bootId,
    isRoot: uid === '0',
    held: () => holder.exitCode === null && holder.signalCode === null,
    async endHolder() {
      await applySteps(machine, [
        {
          type: 'command',
          description: 'give up the lock',
          argv: ['kill', String(task.id)],
          whileAlive: task,
        },
      ]);
    },
    async release() {
      holder.stdin.end();
      const timer = setTimeout(() => holder.kill(), 5000);
      await closed;
      clearTimeout(timer);
    },
  };
}
