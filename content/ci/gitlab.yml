# Written by `daybook init --ci gitlab`. Running that again replaces all but the lines between BEGIN and END.
workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    # A push, a schedule, or the button. What the job's own token pushes starts no pipeline.
    - if: $CI_COMMIT_BRANCH == "__BRANCH__"

stages: [run, deploy]

default:
  image: node:24
  before_script:
    - tool=$(mktemp -d)
    - npm install --prefix "$tool" --ignore-scripts --no-audit --no-fund __PACKAGE__
    - export PATH="$tool/node_modules/.bin:$PATH"

check:
  stage: run
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - daybook workflow validate
    - daybook workflow test

.on-the-ledger:
  rules:
    - if: $CI_COMMIT_BRANCH == "__BRANCH__"
  variables:
    # Triggers look at every commit since their last pass.
    GIT_DEPTH: '0'
  script:
    - git remote set-url origin "$CI_REPOSITORY_URL"
    - git fetch --quiet origin +refs/heads/__BRANCH__:refs/remotes/origin/__BRANCH__
    - git checkout --quiet -B __BRANCH__ origin/__BRANCH__

engine:
  extends: .on-the-ledger
  stage: run
  resource_group: daybook-engine
  cache:
    key: daybook-engine
    paths: [.git/daybook/index]
    when: always
  # It opens secrets with the variable DAYBOOK_KEY, and an agent finds its key in one such as
  # ANTHROPIC_API_KEY. Both should be masked and protected.
  script:
    - !reference [.on-the-ledger, script]
    - git config user.name 'Daybook'
    - git config user.email "daybook@$CI_SERVER_HOST"
    # A workflow whose programs or keys are missing here is left to an engine that has them.
    # BEGIN your set-up steps
    # - npm install --global @anthropic-ai/claude-code
    # END your set-up steps
    - daybook engine --once --summary summary.md --json | tee "$tool/pass.json"
    - cat summary.md
    - if grep -q '"status":"failed"' "$tool/pass.json"; then echo 'A run failed.'; exit 1; fi
  artifacts:
    when: always
    paths: [summary.md]
    expire_in: 1 week

site:
  extends: .on-the-ledger
  stage: deploy
  # The site also shows the runs that failed.
  rules:
    - if: $CI_COMMIT_BRANCH == "__BRANCH__"
      when: always
  resource_group: daybook-site
  cache:
    key: daybook-site
    paths: [.git/daybook/index, .git/daybook/site, .git/daybook/site-in-clear, .git/daybook/deployed]
  # With `site.access: host`, it asks GitLab whether Pages is private, with the variable GITLAB_TOKEN.
  script:
    - !reference [.on-the-ledger, script]
    # Only a job that succeeds is deployed, and has its cache saved.
    - |
      if [ "$CI_PIPELINE_SOURCE" = schedule ] && grep -qsx "$(git rev-parse HEAD)" .git/daybook/deployed; then
        echo 'Nothing has changed since the site was deployed.'
        exit 3
      fi
    - daybook publish --check || exit 3
    - daybook publish --out .git/daybook/site --base "$CI_PAGES_URL"
    - cp -R .git/daybook/site public
    - git rev-parse HEAD > .git/daybook/deployed
  allow_failure:
    exit_codes: 3
  pages: true
  artifacts:
    paths: [public]
    expire_in: 1 day
