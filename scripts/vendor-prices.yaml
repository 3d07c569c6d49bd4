# What @pydantic/genai-prices lacks, in the form that `daybook prices refresh` reads. Remove a model once
# the pinned release has it. A model's as_of is the day of the page that its rates were read from.
as_of: 2026-12-12
models:
  # https://developers.openai.com/api/docs/pricing
  gpt-6.3-astra:
    provider: openai
    <<: &astra
      input: 8
      output: 40
      cache_read: 0.4
      cache_write_5m: 10
      long_context: { above_input_tokens: 272000, input: 16, output: 60, cache_read: 0.8, cache_write_5m: 20 }
      web_search_per_1000: 10
    tiers: &tiers { fast: 2, priority: 2, flex: 0.5, batch: 0.5 }
  gpt-6.2-astra:
    provider: openai
    schedule:
      - { <<: *astra, tiers: { <<: *tiers, ultrafast: 3 } }
      - { <<: *astra, tiers: { <<: *tiers, ultrafast: 6 }, from: 2027-03-01 }
  gpt-6.2-sol:
    provider: openai
    as_of: 2026-11-24
    schedule:
      - <<: &sol
          input: 2
          output: 10
          cache_read: 0.1
          cache_write_5m: 2.5
          long_context:
            { above_input_tokens: 272000, input: 4, output: 15, cache_read: 0.2, cache_write_5m: 5 }
          web_search_per_1000: 10
        tiers: { <<: *tiers, ultrafast: 3 }
      - { <<: *sol, tiers: { <<: *tiers, ultrafast: 6 }, from: 2027-03-01 }
  gpt-6.1-terra:
    provider: openai
    as_of: 2026-11-24
    input: 1
    output: 5
    cache_read: 0.05
    cache_write_5m: 1.25
    long_context: { above_input_tokens: 272000, input: 2, output: 7.5, cache_read: 0.1, cache_write_5m: 2.5 }
    web_search_per_1000: 10
    tiers: *tiers
  gpt-5.3-codex: { web_search_per_1000: 10 }
  gpt-5.1-codex-mini: { web_search_per_1000: 10 }

  # https://platform.claude.com/docs/en/about-claude/pricing
  claude-fable-5-2:
    <<: &fable
      provider: anthropic
      as_of: 2026-11-20
      input: 8
      output: 40
      cache_read: 0.2
      cache_write_5m: 10
      cache_write_1h: 16
      web_search_per_1000: 10
    tiers: { fast: 2, batch: 0.5 }
  claude-mythos-5-2: *fable
  claude-mythos-5-1:
    { <<: *fable, input: 10, output: 50, cache_read: 0.25, cache_write_5m: 12.5, cache_write_1h: 20 }
  claude-mythos-5:
    { <<: *fable, input: 10, output: 50, cache_read: 1, cache_write_5m: 12.5, cache_write_1h: 20 }
  claude-opus-5-5: { tiers: { fast: 2 } }
  claude-opus-5: { tiers: { fast: 2 } }
  claude-opus-4-8: { tiers: { fast: 2 } }
  claude-opus-4-7: { tiers: { fast: 6 } }
  claude-opus-4-6: { tiers: { fast: 6 } }

  # As other projects quote https://ai.google.dev/gemini-api/docs/pricing
  gemini-4-carbon:
    provider: google
    as_of: 2026-12-01
    schedule:
      - { input: 2, output: 10, cache_read: 0.1 }
      - { input: 4, output: 20, cache_read: 0.2, from: 2026-12-01 }
