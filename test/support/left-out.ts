// The text that each reader leaves out on purpose. `path` matches a record's kind and a string's place in it. With
// `text`, only that part of the string is explained, and with `when`, only in some records.
const FOR_THE_MODEL = 'instructions and context for the model';
const COPY = 'a second form of what is shown';
const WRAPPER = 'markup around what is shown';
const STATUS = "the agent's own status";
const rule = (reason, path, text = undefined) => ({ reason, path, text });

/** Whether a queued message was taken back, or was still waiting when the transcript ended. */
function wasNeverSent(record, records) {
  const waiting = [];
  const sent = [];
  for (const each of records.filter(({ type }) => type === 'queue-operation')) {
    if (each.operation === 'enqueue') waiting.push(each);
    else if (each.operation === 'popAll') waiting.length = 0;
    else sent.push(waiting.shift());
  }
  return !sent.includes(record);
}

export const LEFT_OUT = {
  claude: [
    rule(FOR_THE_MODEL, /^(api-request|attachment\/(?!queued_command)|user\/meta )/),
    rule(FOR_THE_MODEL, /^user \.message/, /<(system-reminder|ide_\w+)>[^]*?<\/\1>/g),
    rule(
      COPY,
      /\.(toolUseResult|normalizedMessages|rendered|todos|thinkingMetadata)\b|^(last-prompt|call-started) /,
    ),
    rule(
      COPY,
      /^(user \.message|system\/local_command )/,
      /<(command-(name|message|args)|bash-input)>[^]*?<\/\1>/g,
    ),
    rule(WRAPPER, /^(user \.message|system\/local_command )/, /<\/?(local-command|bash)-std(out|err)>/g),
    rule(
      STATUS,
      /^progress\/(?!agent_progress)|^system\/(api_error|stop_hook_summary|(micro)?compact_boundary) /,
    ),
    rule(
      'a title that a later one replaced, or that of another session',
      /^(summary|ai-title|custom-title) /,
    ),
    { reason: 'a queued message that was never sent', path: /^queue-operation /, when: wasNeverSent },
    rule(COPY, /^queue-operation /, /^\/.*/),
  ],
  codex: [
    rule(
      FOR_THE_MODEL,
      /^(session_meta|world_state|turn_context|event_msg\/thread_settings_applied) |\/developer /,
    ),
    rule(
      FOR_THE_MODEL,
      /^(response_item\/message\/user|message) /,
      /^(# AGENTS\.md instructions|<environment_context>)[^]*/,
    ),
    rule(
      COPY,
      /^compacted \.payload\.replacement_history|\.item\.(changes|parsed_cmd)\.|\/custom_tool_call(_output)? /,
    ),
    rule(WRAPPER, /\/function_call_output /, /^(Chunk ID|Exit code)[^]*?\nOutput:/),
    rule(WRAPPER, /\/agent_message /, /^Message Type[^]*?Payload:/),
  ],
  gemini: [
    rule(FOR_THE_MODEL, /\.content\.#\.text$/, /<(session|loaded|hook)_context>[^]*?<\/\1_context>/g),
    rule(FOR_THE_MODEL, /^gemini \.content/, /^Got it\. Thanks for the additional context!$/),
    rule(WRAPPER, /\.functionResponse\./, /<\/?untrusted_context>/g),
    rule(
      COPY,
      /^ \.\$patch\.|\.thoughts\.#\.subject$|\.toolCalls\.#\.(description|displayName|resultDisplay)/,
    ),
  ],
  opencode: [
    rule(COPY, /\.summary\.diffs\.|^tool \.data\.state\.(metadata\.|title$)|^ \.title$/),
    { reason: FOR_THE_MODEL, path: /^text /, when: ({ data }) => data.synthetic },
  ],
  copilot: [{ reason: FOR_THE_MODEL, path: /^user\.message /, when: ({ data }) => data.source }],
  droid: [
    rule(FOR_THE_MODEL, /^message /, /<system-reminder>[^]*?<\/system-reminder>/g),
    rule(STATUS, /^session_start \.sessionTitle$/, /^New Session$/),
  ],
  cursor: [
    rule(WRAPPER, /\.text$/, /<\/?user_query>|^(user|assistant):$|^\[Tool (call|result)\]|^ {2}\w+: /gm),
  ],
  aider: [rule(WRAPPER, /\.text$/, /^(# aider chat started.*|#### |> )/gm)],
};
