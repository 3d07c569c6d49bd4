// How each agent program is pointed at the scripted model, and asked for one turn.
const KEY = 'made-up-key';

/** The namespace is private, so a fixed port is always free. */
export const MODEL_PORT = 18080;
const MODEL_URL = `http://127.0.0.1:${MODEL_PORT}`;

const CODEX_CONFIG = `model_provider = "scripted"
approval_policy = "never"
check_for_update_on_startup = false

[model_providers.scripted]
name = "scripted"
base_url = "${MODEL_URL}/v1"
env_key = "SCRIPTED_API_KEY"
wire_api = "responses"

[analytics]
enabled = false

[features]
plugins = false
apps = false
`;

export const PROGRAMS = {
  claude: {
    files: {},
    env: {
      ANTHROPIC_BASE_URL: MODEL_URL,
      ANTHROPIC_API_KEY: KEY,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      DISABLE_TELEMETRY: '1',
      DISABLE_AUTOUPDATER: '1',
    },
    turn: (prompt, extra) => ({
      args: [
        ...['-p', prompt, '--output-format', 'stream-json', '--verbose'],
        ...['--permission-mode', 'acceptEdits', '--allowedTools', 'Bash,Read,Write,Edit', ...extra],
      ],
    }),
    resume: (id) => ['--resume', id],
    shell: (command) => ({ name: 'Bash', input: { command, description: 'Run a command' } }),
  },
  codex: {
    files: { '.codex/config.toml': CODEX_CONFIG },
    env: { SCRIPTED_API_KEY: KEY },
    turn: (prompt, extra) => ({ args: ['exec', '--json', '--sandbox', 'workspace-write', ...extra, prompt] }),
    resume: (id) => ['resume', id],
    shell: (cmd) => ({ name: 'exec', input: `text(await tools.exec_command(${JSON.stringify({ cmd })}));` }),
  },
  gemini: {
    files: {
      '.gemini/settings.json': JSON.stringify({
        security: { auth: { selectedType: 'gemini-api-key' } },
        privacy: { usageStatisticsEnabled: false },
        telemetry: { enabled: false },
        general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
      }),
    },
    env: { GOOGLE_GEMINI_BASE_URL: MODEL_URL, GEMINI_API_KEY: KEY, GEMINI_CLI_TRUST_WORKSPACE: 'true' },
    turn: (prompt, extra) => ({
      args: ['-p', prompt, '-o', 'stream-json', '--approval-mode', 'yolo', '-m', 'gemini-2.5-pro', ...extra],
    }),
    resume: (id) => ['--resume', id],
    shell: (command) => ({ name: 'run_shell_command', input: { command } }),
  },
  opencode: {
    files: {
      '.config/opencode/opencode.json': JSON.stringify({
        model: 'anthropic/claude-sonnet-4-5',
        enabled_providers: ['anthropic'],
        autoupdate: false,
        share: 'disabled',
        provider: { anthropic: { options: { baseURL: `${MODEL_URL}/v1`, apiKey: KEY } } },
      }),
    },
    env: {
      OPENCODE_DISABLE_AUTOUPDATE: '1',
      OPENCODE_DISABLE_MODELS_FETCH: '1',
      OPENCODE_DISABLE_LSP_DOWNLOAD: '1',
      OPENCODE_DISABLE_DEFAULT_PLUGINS: '1',
      npm_config_offline: 'true',
    },
    // As an argument, a prompt with spaces would be stored inside literal quotes.
    turn: (prompt, extra) => ({ args: ['run', '--format', 'json', ...extra], input: prompt }),
    resume: (id) => ['--session', id],
    shell: (command) => ({ name: 'bash', input: { command, description: 'Run a command' } }),
  },
};
