# yaml-language-server: $schema=../../schemas/tool.schema.json
name: Stand-up
description: What each person did with agents lately, and what it cost.
category: Reports
visibility: public
config:
  days:
    description: How many days back it looks at first.
    value: 1
