import { parseFile } from '../../analysis/parsers/parse-file.ts';
import type { ParseResult } from '../../analysis/parsers/parser.ts';

export type ParsedLog = Pick<ParseResult, 'tool' | 'status' | 'error' | 'measurements' | 'warnings' | 'jobs'>;

export function readLog(path: string, tool?: string): Promise<ParseResult> {
  return parseFile(path, {
    tool,
    // Loaded on demand, as few logs need a process started.
    readSarBinary: async function* (file) {
      yield* (await import('./sadf.ts')).readSarBinary(file);
    },
  });
}

/** What `parse --json` and the library give of a log. */
export function publicPart({ tool, status, error, measurements, warnings, jobs }: ParseResult): ParsedLog {
  return { tool, status, error, measurements, warnings, jobs };
}
