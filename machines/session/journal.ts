import { z } from 'zod';
import type { Machine } from '../machine.ts';
import { script } from '../shell.ts';
import { applyUndos, parseTask, undoSchema } from './undo.ts';
import type { Undo, UndoOutcome } from './undo.ts';

const entrySchema = z.object({
  bootId: z.string(),
  lasting: z.boolean(),
  keptFor: z.string().optional(),
  undos: z.array(undoSchema),
});

export interface Entry extends z.infer<typeof entrySchema> {
  path: string;
}

/**
 * What must be undone on a machine, kept on that machine's own disk: a file an entry, numbered in order.
 * `N.json` holds changes. `N.pid` is written by a process about itself, just before it becomes the real program.
 */
export class Journal {
  private next = 1;

  constructor(
    private readonly machine: Machine,
    private readonly directory: string,
    public bootId: string,
  ) {}

  /** The entries on disk, oldest first, and the paths of any that are damaged. */
  async read(): Promise<{ entries: Entry[]; damaged: string[] }> {
    const folder = this.directory.replaceAll(/[*?[\\]/g, '\\$&');
    const files = await this.machine.readFiles([`${folder}/*.json`, `${folder}/*.pid`]);
    const entries: Entry[] = [];
    const damaged: string[] = [];
    for (const path of [...files.keys()].sort()) {
      this.next = Math.max(this.next, (Number.parseInt(path.slice(this.directory.length + 1)) || 0) + 1);
      const entry = parseEntry(path, files.get(path) ?? '');
      if (entry) entries.push(entry);
      else damaged.push(path);
    }
    return { entries, damaged };
  }

  /** Returns once the entry is on disk. */
  async add(undos: Undo[], lasting: boolean, keptFor?: string): Promise<Entry> {
    const entry = { path: this.nextPath('json'), bootId: this.bootId, lasting, keptFor, undos };
    await this.write(entry);
    return entry;
  }

  nextPath(extension: 'json' | 'pid'): string {
    return `${this.directory}/${String(this.next++).padStart(8, '0')}.${extension}`;
  }

  /** Undoes `entries`, newest first, and removes those that succeeded. */
  async undo(entries: Entry[]): Promise<UndoOutcome[]> {
    const owed = entries
      .flatMap((entry) =>
        entry.undos.filter((undo) => entry.bootId === this.bootId || undo.type === 'remove'),
      )
      .reverse();
    const outcomes = await applyUndos(this.machine, owed);
    const failed = new Set(outcomes.filter(({ error }) => error).map(({ undo }) => undo));
    const done = entries.filter((entry) => !entry.undos.some((undo) => failed.has(undo)));
    await this.forget(done.map(({ path }) => path));
    // Undoing the rest of an entry a second time could overwrite what the user has set since.
    for (const entry of entries.filter((some) => !done.includes(some))) {
      const undos = entry.undos.filter((undo) => failed.has(undo));
      if (undos.length < entry.undos.length) await this.write({ ...entry, undos });
    }
    return outcomes;
  }

  async forget(paths: string[]): Promise<void> {
    if (paths.length > 0)
      await this.machine.check(['xargs', '-0', 'rm', '-f', '--'], { input: paths.join('\0') });
  }

  protected async write({ path, ...content }: Entry): Promise<void> {
    const write = script('cat >"$1.new" && sync "$1.new" && mv "$1.new" "$1" && sync "${1%/*}"', path);
    await this.machine.check(write, { input: JSON.stringify(content) });
  }
}

/** For a guest that is thrown away, where nothing is left to undo after a crash. It stores nothing. */
export class NoJournal extends Journal {
  constructor(machine: Machine) {
    super(machine, '', '');
  }

  override read(): ReturnType<Journal['read']> {
    return Promise.resolve({ entries: [], damaged: [] });
  }

  override nextPath(): string {
    return '/dev/null';
  }

  override async forget(): Promise<void> {}

  protected override async write(): Promise<void> {}
}

function parseEntry(path: string, text: string): Entry | undefined {
  if (path.endsWith('.pid')) {
    const [bootId = '', stat = '', name = ''] = text.split('\n');
    const task = parseTask(stat);
    return task && { path, bootId, lasting: false, undos: [{ type: 'end', task, name, signal: 'TERM' }] };
  }
  try {
    return { path, ...entrySchema.parse(JSON.parse(text)) };
  } catch {
    return undefined;
  }
}
