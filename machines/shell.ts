/** An argv that runs a fixed script with `args` as "$1", "$2"..., so that they stay text. */
export function script(text: string, ...args: (string | number)[]): string[] {
  return ['sh', '-c', text, 'sh', ...args.map(String)];
}

export function lastLines(text: string, count = 5): string {
  return text.trim().split(/\r?\n/).slice(-count).join('\n');
}

/** A POSIX shell's script as one line, which csh and fish pass on unharmed, as they treat quotes in their own ways. */
export function forAnyShell(line: string): string {
  const escaped = line.replaceAll(
    /['\\!\t\r\n]/g,
    (mark) => `\\0${mark.charCodeAt(0).toString(8).padStart(3, '0')}`,
  );
  return `exec sh -c 'eval "$(printf %b "$1")"' sh '${escaped}'`;
}
