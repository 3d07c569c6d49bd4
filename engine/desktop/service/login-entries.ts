// What each system reads to start a program at login.

export const LAUNCHD_LABEL = 'dev.daybook.service';

export interface Launch {
  words: string[];
  env: Record<string, string>;
}

const escaped = (text: string) => text.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('%', '%%');
const assignments = ({ env }: Launch) => Object.entries(env).map(([name, value]) => `${name}=${value}`);

export function desktopEntry(launch: Launch) {
  const quoted = (word: string) => `"${escaped(word.replace(/["`$\\]/g, '\\$&'))}"`;
  const words = [...assignments(launch), ...launch.words].map(quoted);
  return `[Desktop Entry]\nType=Application\nName=Daybook\nExec=env ${words.join(' ')}\nTerminal=false\n`;
}

export function systemdUnit(launch: Launch) {
  const quoted = (word: string) => `"${escaped(word).replaceAll('"', '\\"')}"`;
  // systemd refuses some characters in a program's path, but in no argument.
  return `[Unit]
Description=Daybook

[Service]
Environment=${assignments(launch).map(quoted).join(' ')}
ExecStart=/usr/bin/env ${launch.words.map((word) => quoted(word).split('$').join('$$')).join(' ')}
Restart=on-failure
RestartSec=10

[Install]
WantedBy=default.target
`;
}

export function launchAgent({ words, env }: Launch) {
  const string = (text: string) =>
    `<string>${text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</string>`;
  const variables = Object.entries(env).map(([name, value]) => `<key>${name}</key>${string(value)}`);
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0"><dict>
  <key>Label</key>${string(LAUNCHD_LABEL)}
  <key>ProgramArguments</key><array>${words.map(string).join('')}</array>
  <key>EnvironmentVariables</key><dict>${variables.join('')}</dict>
  <key>RunAtLoad</key><true/>
  <key>AbandonProcessGroup</key><true/>
</dict></plist>
`;
}

/** The Run key takes no environment. Backslashes count double only before a quote. */
export const runKeyValue = ({ words }: Launch) =>
  words
    .map(
      (word) =>
        `"${word.replace(/(\\*)("|$)/g, (_, slashes: string, quote: string) => `${slashes}${slashes}${quote && '\\"'}`)}"`,
    )
    .join(' ');
