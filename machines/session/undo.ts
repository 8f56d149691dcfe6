import { z } from 'zod';
import { shellLine } from '../../base/shell-line.ts';
import type { Machine } from '../machine.ts';
import { script } from '../shell.ts';

/** Ids are reused, so a process or thread is known by its id and its start time together. */
const taskSchema = z.object({ id: z.int().min(2), startTime: z.string().regex(/^\d+$/) });
export type Task = z.infer<typeof taskSchema>;

/** How to take back one change. Each is harmless if the change was never made, since it is recorded first. */
export const undoSchema = z.discriminatedUnion('type', [
  /** Writes the old value back to a file of /proc or /sys, if the file is still there. */
  z.object({ type: z.literal('write'), path: z.string(), value: z.string() }),
  /** Gives a thread its old CPU list, if it is still the same thread. */
  z.object({ type: z.literal('affinity'), task: taskSchema, cpus: z.string() }),
  /** Gives a CPU list to the threads of a process that are not among `known`. */
  z.object({ type: z.literal('later-threads'), task: taskSchema, cpus: z.string(), known: z.array(z.int()) }),
  /** Pauses or resumes a process, if it is still the same process. */
  z.object({
    type: z.literal('signal'),
    task: taskSchema,
    name: z.string(),
    signal: z.enum(['STOP', 'CONT']),
  }),
  /** Ends a process and its group, if it is still the same process. */
  z.object({
    type: z.literal('end'),
    task: taskSchema,
    name: z.string(),
    signal: z.enum(['TERM', 'INT', 'KILL']),
  }),
  /** Removes files of ours. Unlike the others, this is still owed after a reboot. */
  z.object({ type: z.literal('remove'), path: z.string().includes('cvmbench') }),
  z.object({
    type: z.literal('command'),
    description: z.string(),
    argv: z.array(z.string()).min(1),
    /** The command is moot once this process has ended. */
    whileAlive: taskSchema.optional(),
  }),
]);
export type Undo = z.infer<typeof undoSchema>;

export interface UndoOutcome {
  undo: Undo;
  error?: string;
}

/** Ends the error of a write to a file that takes no value at all, such as a managed IRQ's affinity. */
export const fixedByKernel = 'the kernel does not let it be changed';

// The name in /proc/ID/stat may hold spaces and brackets, so fields are counted from the last bracket.
// A zombie has ended only when it has no other threads: QEMU's last one frees the guest's memory.
// Taking back a large confidential guest's memory can take hours, so a killed process is waited for while it uses
// the CPU or the host's free memory grows. The wait ends after ten minutes without either, and in any case after
// an hour plus a minute for each GiB of the host.
// A refused write is repeated with sed, which gives the reason where printf may not. A file that refuses even its own value is fixed.
const functions = `
alive() { { read -r stat <"/proc/$1/stat"; } 2>/dev/null || return 1; set -- "$2" \${stat##*) }; [ "\${21}" = "$1" ] && [ "$2\${19}" != Z1 ]; }
exiting() { alive "$1" "$2" && set -- \${stat##*) } && [ $(($7 & 4)) != 0 ]; }
cpu_time() { set -- \${stat##*) }; echo $((\${12} + \${13})); }
mebibytes() { while read -r key kb _; do [ "$key" != "$1:" ] || echo $((kb / 1024)); done </proc/meminfo; }
gone_within() { n=$3 pause=0.01; while alive "$1" "$2"; do [ $n -gt 0 ] || return 1; n=$((n - 1)); sleep $pause; pause=0.05; done; }
gone_at_last() { left=$((360 + $(mebibytes MemTotal) * 6 / 1024)) idle=0 used= most=0
  until gone_within "$1" "$2" 200; do
    was=$used used=$(cpu_time) free=$(mebibytes MemFree) idle=$((idle + 1)) left=$((left - 1))
    [ "$used" = "$was" ] || idle=0
    [ "$free" -le $((most + 64)) ] || idle=0 most=$free
    [ $idle -lt 60 ] && [ $left -gt 0 ] || { echo "process $1 does not end"; return 1; }
  done; }
end() { alive "$1" "$2" || return 0; kill -s "$3" -- "-$1"; gone_within "$1" "$2" 200
  kill -s KILL -- "-$1" 2>/dev/null; gone_at_last "$1" "$2"; }
put() { printf '%s\\n' "$2" 2>/dev/null >"$1"; }
write() { [ -e "$1" ] || return 0; old=$(cat "$1" 2>/dev/null); [ "$old" = "$2" ] || put "$1" "$2" ||
  { printf '%s\\n' "$2" | sed '' >"$1"; put "$1" "$old" || echo "$1: ${fixedByKernel}"; return 1; }; }
while_alive() { id=$1 start=$2; shift 2; ! alive "$id" "$start" || "$@" || ! alive "$id" "$start" ||
  { exiting "$id" "$start" && gone_at_last "$id" "$start"; }; }
affinity() { grep -qx "Cpus_allowed_list:.$2" "/proc/$1/status" || taskset -pc "$2" "$1" >/dev/null; }
later_threads() { for t in "/proc/$1/task"/*; do case " $3 " in *" \${t##*/} "*) ;; *) affinity "\${t##*/}" "$2" ;; esac; done; :; }
attempt() { out=$("$@" 2>&1 </dev/null) && printf '\\0' || printf '%s\\0' "\${out:-failed}"; }
`;

/** Carries out `undos` in the order given, in one round trip. One that fails does not stop the rest. */
export async function applyUndos(machine: Machine, undos: Undo[]): Promise<UndoOutcome[]> {
  if (undos.length === 0) return [];
  const text = functions + undos.map((undo) => `attempt ${shellLine(toArgv(undo))}\n`).join('');
  const waitsForEnd = undos.some((undo) => undo.type === 'end' || 'whileAlive' in undo);
  const started = performance.now();
  const reminder = setInterval(() => waitsForEnd && void remind(machine, started), 60_000);
  // Linux limits an argument to 128 KiB, and quoting makes it longer.
  const input = Buffer.byteLength(text) > 16_384 ? text : undefined;
  const { stdout, stderr } = await machine
    .run(script(input ? 'eval "$(cat)"' : text), { input, timeoutSeconds: waitsForEnd ? 14 * 86_400 : 900 })
    .finally(() => clearInterval(reminder));
  const errors = stdout.split('\0').slice(0, -1);
  return undos.map((undo, index) => {
    const error = errors[index] ?? `not attempted: ${stderr.trim()}`;
    return error ? { undo, error } : { undo };
  });
}

async function remind(machine: Machine, started: number): Promise<void> {
  const meminfo = await machine.readFile('/proc/meminfo').catch(() => '');
  const kibibytes = /^MemFree: +(\d+)/m.exec(meminfo.toString())?.[1];
  const free = kibibytes ? `; ${(Number(kibibytes) / 2 ** 20).toFixed(1)} GiB is free so far` : '';
  const minutes = Math.round((performance.now() - started) / 60_000);
  machine.say?.(
    `Waiting for a process to end on ${machine.name} (${minutes} min${free}). A large confidential guest gives its memory back slowly.`,
  );
}

/** A change is made by the same kinds of step that take it back. */
export const applySteps = applyUndos;

export function describeUndo(undo: Undo): string {
  switch (undo.type) {
    case 'write':
      return `set ${undo.path} back to ${undo.value}`;
    case 'affinity':
      return `give thread ${undo.task.id} CPUs ${undo.cpus} again`;
    case 'later-threads':
      return `give the new threads of process ${undo.task.id} CPUs ${undo.cpus}`;
    case 'signal':
      return `${undo.signal === 'STOP' ? 'pause' : 'resume'} ${undo.name} (process ${undo.task.id})`;
    case 'end':
      return `end ${undo.name} (process ${undo.task.id})`;
    case 'remove':
      return `remove ${undo.path}`;
    case 'command':
      return undo.description;
  }
}

/** The task that a line of /proc/ID/stat describes. */
export function parseTask(stat: string): Task | undefined {
  const startTime = stat.slice(stat.lastIndexOf(') ') + 2).split(' ')[19];
  return taskSchema.safeParse({ id: Number.parseInt(stat), startTime }).data;
}

function toArgv(undo: Undo): string[] {
  switch (undo.type) {
    case 'write':
      return ['write', undo.path, undo.value];
    case 'affinity':
      return whileAlive(undo.task, ['affinity', String(undo.task.id), undo.cpus]);
    case 'later-threads':
      return whileAlive(undo.task, ['later_threads', String(undo.task.id), undo.cpus, undo.known.join(' ')]);
    case 'signal':
      return whileAlive(undo.task, ['kill', '-s', undo.signal, String(undo.task.id)]);
    case 'end':
      return ['end', String(undo.task.id), undo.task.startTime, undo.signal];
    case 'remove':
      return ['rm', '-rf', '--', undo.path];
    case 'command':
      return undo.whileAlive ? whileAlive(undo.whileAlive, undo.argv) : undo.argv;
  }
}

function whileAlive({ id, startTime }: Task, argv: string[]): string[] {
  return ['while_alive', String(id), startTime, ...argv];
}
