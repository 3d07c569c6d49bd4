# yaml-language-server: $schema=schemas/daybook.schema.json
format: 2
