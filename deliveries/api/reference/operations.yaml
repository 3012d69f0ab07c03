# The words and examples of the OpenAPI document. Run `make openapi` after a change.
#
# An operation is `about` a sample, which gives the example of its path. Its response is made from
# that sample, or the one that it `returns`, with the changes in `response`. A test sends the
# requests in this order.

samples:
  plan: {name: team, max_endpoints: 10, daily_deliveries: 50000, offers: null}
  organization:
    id: org_globex
    name: Globex
    email: ops@globex.example
    plan: team
    default_profile: null
    paused: false
    pause: null
    created_at: &then "2026-03-02T09:30:00Z"
  usage:
    plan: team
    endpoints: 1
    max_endpoints: 10
    deliveries_today: 1200
    daily_deliveries: 50000
    remaining: 48800
    resets_at: "2026-03-03T00:00:00Z"
  key:
    id: key_019cade1d5c07a41b6e2f0c39d7a5e18
    name: Globex CI
    organization: org_globex
    access: full
    expires_at: null
    last_used_at: null
    hint: 9f2c
    created_at: *then
    key: thk_000000000000000000000000000000000000000000009f2c
  login:
    id: login_019cade1d5c07b02a1c4e97d30f6b845
    url: https://webhooks.example.com/portal/enter/?token=EXAMPLE
    organization: org_globex
    user: "42"
    read_only: false
    profile: standard
    link_seconds: 600
    login_seconds: 14400
    created_at: *then
    opened_at: null
    expires_at: "2026-03-02T09:40:00Z"
  event_type:
    name: invoice.paid
    description: An invoice was paid in full.
    category: Billing
    severity: info
    schema: &schema {type: object, required: [amount], properties: {amount: {type: number}}}
    example: &data {invoice: INV-1042, amount: 120}
    message_template: "Invoice {data.invoice} was paid."
    high_volume: false
    archived: false
    builtin: false
  profile:
    name: github-style
    description: ""
    envelope: "{data}"
    headers: &headers {X-GitHub-Event: "{type}"}
    signatures: &signatures [{header: X-Hub-Signature-256, value: "sha256={digest}"}]
    timeout_seconds: 10
    retry_schedule: [60, 600]
    jitter: 0
    disable_after: null
    disable_on_gone: true
    catch_up: false
    builtin: false
  endpoint:
    id: &endpoint ep_019cade1d5c07c33b8d05a6e41f2c790
    url: &url https://globex.example/webhooks
    kind: http
    config: null
    credentials: {}
    connector: null
    description: Accounting
    organization: org_globex
    events: [invoice.*]
    profile: standard
    secret: whsec_YW4tZXhhbXBsZS1zZWNyZXQtb25seSEh
    polling_key: null
    public_key: null
    public_keys: []
    headers: {}
    oauth2: null
    client_certificate: null
    ca_certificate: ""
    certificates_expire_at: null
    timeout_seconds: null
    retry_schedule: null
    success_statuses: []
    rate_limit: null
    ordered: false
    batch: null
    filter: null
    channels: null
    metadata: {}
    transformation: null
    enabled: true
    health: healthy
    disabled_reason: null
    paused: false
    pause: null
    verification: null
    verification_error: null
    verified_at: null
    allowed_rate: null
    consecutive_failures: 0
    last_success_at: null
    last_error: null
    grace_ends_at: null
    created_at: *then
  trial:
    request:
      method: POST
      url: *url
      headers: {Content-Type: application/json, webhook-id: msg_019cade1d5c07d64953fb17c28e0a4d6, webhook-signature: "****"}
      body: '{"invoice":"INV-1042","amount":120}'
    cancelled: false
    error: null
    console: []
    warnings: []
  stats:
    since: "2026-03-01T10:00:00Z"
    pending: 2
    retrying: 1
    succeeded: 1188
    failed: 12
    skipped: 0
    success_rate: 0.99
    attempts: 1310
    failed_attempts: 122
    average_duration_ms: 84.5
    circuit_open: false
    paused_until: null
    held_by_pause: 0
    blocked_by: null
    last_polled_at: null
    awaiting_poll: 0
  polling_endpoint:
    id: ep_019cade1d5c07e52a1c94b7d30f6e815
    polling_key: thp_an-example-key-only
  polled:
    id: 019cade1-d5c0-7b18-8e42-6a0f5d93c7e1
    headers: {Content-Type: application/json, webhook-id: msg_019cade1d5c07d64953fb17c28e0a4d6, webhook-timestamp: "1772443800", webhook-signature: "v1,K5oZfzN95Z9UVu1EsfQmfVNQhnkZ2pj9o9NDN/H/pI4="}
    body: '{"type":"invoice.paid","timestamp":"2026-03-02T09:30:00.000Z","data":{"invoice":"INV-1042","amount":120}}'
  event:
    id: &event msg_019cade1d5c07d64953fb17c28e0a4d6
    type: invoice.paid
    organization: org_globex
    status: published
    timestamp: *then
    created_at: *then
    deliver_at: null
    endpoint_ids: null
    channels: null
    endpoint_count: 1
    idempotency_key: invoice-1042-paid
    is_test: false
    data: *data
  attempt: &attempt
    delivery: &delivery 019cade1-d5c0-7e95-a270-c83d19f5b6e4
    number: 1
    succeeded: true
    status_code: 200
    error: null
    error_detail: ""
    duration_ms: 84
    response_body: ok
    response_headers: {content-type: text/plain}
    trigger: automatic
    started_at: *then
    method: POST
    transformed_body: null
    batch_id: null
    url: *url
    request_headers: {webhook-id: *event, webhook-timestamp: "1772443800"}
  delivery:
    id: *delivery
    event: *event
    event_type: invoice.paid
    endpoint: *endpoint
    organization: org_globex
    status: succeeded
    retrying: false
    reason: null
    script_error: null
    is_test: false
    attempt_count: 1
    status_code: 200
    error: null
    created_at: *then
    next_attempt_at: null
    finished_at: *then
    attempts: [*attempt]
  job:
    id: job_019cade1d5c07fc6bfa1d90e0a3c47f2
    kind: recovery
    status: running
    stage: queueing
    enabled: 3
    queued: 1500
    total: 4200
    error: ""
    filters: null
    since: &since "2026-03-02T08:00:00Z"
    until: *then
    organization: null
    enable: true
    created_at: *then
    finished_at: null
  entry:
    id: aud_019cade1d5c0701d8e52f6a39b4c7d08
    created_at: *then
    action: endpoint.update
    organization: org_globex
    subject: *endpoint
    subject_name: https://globex.example
    actor_type: organization_key
    actor: key_019cade1d5c07a41b6e2f0c39d7a5e18
    actor_name: Globex CI
    address: 203.0.113.7
    changes: {timeout_seconds: {old: null, new: 5}}
    details: {}

operations:
  plans_create:
    about: plan
    summary: Create a plan
    description: >-
      A plan holds limits that organizations share. A null limit is unlimited, and a `max_endpoints`
      of 0 means that the plan includes no webhooks.
    request: {name: team, max_endpoints: 10, daily_deliveries: 50000}
  plans_list:
    about: plan
    summary: List plans
    description: >-
      Returns the plans in order of name.
  plans_retrieve:
    about: plan
    summary: Get a plan
    description: >-
      Returns one plan's limits.
  plans_update:
    about: plan
    summary: Update a plan
    description: >-
      The new limits apply to every organization on the plan. The name must be sent, and cannot be
      changed.
    request: {name: team, max_endpoints: 20, daily_deliveries: 50000}
    response: {max_endpoints: 20}
  plans_partial_update:
    about: plan
    summary: Change some of a plan's limits
    description: >-
      Changes only the limits that you send. Endpoints beyond a lowered limit are not deleted.
    request: {daily_deliveries: null}
    response: {daily_deliveries: null}
  organizations_create:
    about: organization
    summary: Create an organization
    description: >-
      An organization is one customer of your product, and its id is yours to choose. A message goes
      to `email` when one of its endpoints is disabled automatically.
    request: {id: org_globex, name: Globex, email: ops@globex.example, plan: team}
  organizations_update:
    about: organization
    summary: Create or update an organization
    description: >-
      Responds with 201 if the organization is new and 200 if it existed, so you can call it
      whenever a customer changes. A field that you leave out keeps its value.
    request: {name: Globex, email: ops@globex.example, plan: team}
  organizations_partial_update:
    about: organization
    summary: Change some of an organization's fields
    description: >-
      Changes only the fields that you send, and never creates an organization.
    request: {name: Globex Corporation}
    response: {name: Globex Corporation}
  organizations_list:
    about: organization
    summary: List organizations
    description: >-
      Returns the organizations in order of id. An organization's key sees only its own.
  organizations_retrieve:
    about: organization
    summary: Get an organization
    description: >-
      Returns one organization with its contact address and its plan.
  organizations_usage_retrieve:
    about: organization
    summary: Get an organization's usage
    description: >-
      Shows where the organization stands against its plan on this UTC day. Retries do not count
      toward the quota.
    returns: usage
  organizations_pause_create:
    about: organization
    summary: Pause an organization
    description: >-
      Deliveries to all of its endpoints, including those added later, queue up and use no attempts.
      While a worker of an earlier release is running, the response is a 409.
    response: {paused: true, pause: {of: organization, since: *then, by_operator: true, by: Ops}}
  organizations_resume_create:
    about: organization
    summary: Resume an organization
    description: >-
      What has waited is sent, oldest first, except to endpoints that have a pause of their own. An
      organization's key gets a 403 for an operator's pause.
  api_keys_create:
    about: key
    summary: Create an API key
    description: >-
      The key itself is in this response only. A key without an organization is an operator's. Give a
      service that only publishes a key with `publish` access.
    request: {name: Globex CI, organization: org_globex}
  api_keys_list:
    about: key
    summary: List API keys
    description: >-
      Returns the keys that are not revoked, newest first, each with only its last characters.
  api_keys_retrieve:
    about: key
    summary: Get an API key
    description: >-
      Returns what is known about one key. The key itself is stored as a hash, and cannot be read.
  organizations_portal_link_create:
    about: organization
    summary: Make a link to the portal
    description: >-
      The link logs one person in to the organization's portal, and works once. Check their rights
      first, and then send their browser to `url`.
    request: {user: "42", read_only: false}
    returns: login
  portal_logins_list:
    about: login
    summary: List portal logins
    description: >-
      Returns the logins and unopened links that still work, newest first.
  portal_logins_retrieve:
    about: login
    summary: Get a portal login
    description: >-
      Shows whether a link has been opened, and when it or its login expires.
  portal_logins_destroy:
    about: login
    summary: Revoke a portal login
    description: >-
      Ends one login, or makes its unopened link useless. It takes effect with the visitor's next
      request.
  organizations_portal_logout_create:
    about: organization
    summary: Log people out of the portal
    description: >-
      Revokes all of the organization's logins and links, or with `user` those of one person. Call
      it when someone loses their rights in your product.
    request: {user: "42"}
    response: {revoked: 1}
  event_types_create:
    about: event_type
    summary: Create an event type
    description: >-
      An event can be published only with a type from the catalog. If the type has a `schema`, each
      event's data must satisfy it.
    request:
      name: invoice.paid
      description: An invoice was paid in full.
      category: Billing
      schema: *schema
      example: *data
  event_types_list:
    about: event_type
    summary: List event types
    description: >-
      Returns the catalog in order of name. An organization's key sees only the types that it can
      subscribe to.
  event_types_retrieve:
    about: event_type
    summary: Get an event type
    description: >-
      Returns one type with its schema and example. A slash in the name may be written as it is or
      as `%2F`.
  event_types_update:
    about: event_type
    summary: Update an event type
    description: >-
      A new schema applies to the events that are published from now on. The name must be sent, and
      cannot be changed.
    request: {name: invoice.paid, severity: low, schema: *schema, example: *data}
    response: {severity: low}
  event_types_partial_update:
    about: event_type
    summary: Change some of an event type's fields
    description: >-
      Changes only the fields that you send. Setting `archived` stops publishing, and keeps the
      type's history.
    request: {high_volume: true}
    response: {high_volume: true}
  profiles_create:
    about: profile
    summary: Create a profile
    description: >-
      A profile is a wire format and a delivery policy. It sets the body, the headers, the
      signatures, the timeout and the retries of its endpoints.
    request:
      name: github-style
      envelope: "{data}"
      headers: *headers
      signatures: *signatures
      timeout_seconds: 10
      retry_schedule: [60, 600]
  profiles_list:
    about: profile
    summary: List profiles
    description: >-
      Returns the built-in profiles and your own, in order of name.
  profiles_retrieve:
    about: profile
    summary: Get a profile
    description: >-
      Returns one profile. To make a variant of a built-in one, post this response with another
      name.
  profiles_update:
    about: profile
    summary: Update a profile
    description: >-
      A delivery that has had an attempt keeps the body that it was first sent with. Built-in
      profiles cannot be changed.
    request: {name: github-style, envelope: "{data}", signatures: *signatures, disable_after: 10}
    response: {disable_after: 10}
  profiles_partial_update:
    about: profile
    summary: Change some of a profile's fields
    description: >-
      Changes only the fields that you send, for every endpoint that uses the profile.
    request: {timeout_seconds: 20}
    response: {timeout_seconds: 20}
  endpoints_create:
    about: endpoint
    summary: Create an endpoint
    description: >-
      An endpoint is a URL that receives an organization's events. Its signing `secret` is in this
      response only. Under an Ed25519 profile, it has a `public_key` instead.
    request: {organization: org_globex, url: *url, description: Accounting, events: [invoice.*]}
  endpoints_list:
    about: endpoint
    summary: List endpoints
    description: >-
      Returns the endpoints with their health, newest first.
  endpoints_retrieve:
    about: endpoint
    summary: Get an endpoint
    description: >-
      Returns one endpoint with its health. Custom headers, a password in the URL, a connector's URL,
      an OAuth2 client secret and a client certificate's private key are masked.
  endpoints_update:
    about: endpoint
    summary: Update an endpoint
    description: >-
      You can send back what you read, with your changes, since a mask keeps the value behind it. A
      field that you leave out keeps its value.
    request: {url: *url, events: [invoice.paid], timeout_seconds: 5}
    response: {events: [invoice.paid], timeout_seconds: 5}
  endpoints_partial_update:
    about: endpoint
    summary: Change some of an endpoint's fields
    description: >-
      Changes only the fields that you send. Enabling, disabling and rotating the secret have routes
      of their own. A move between an HMAC and an Ed25519 profile replaces the secret at once, and
      the response then has the new `secret` or `public_key`.
    request: {filter: &filter {amount: {$gte: 100}}}
    response: {filter: *filter}
  endpoints_rotate_secret_create:
    about: endpoint
    summary: Rotate an endpoint's secret
    description: >-
      Makes a new signing secret, or imports one. The old one stays valid for `grace_seconds`, so
      that the receiver has time to switch.
    request: {grace_seconds: 86400}
    response:
      grace_ends_at: "2026-03-03T09:30:00Z"
      note: Until the grace period ends, each request is signed with every live secret.
  endpoints_poll_create:
    about: polling_endpoint
    returns: polled
    summary: Poll an endpoint
    description: >-
      Acknowledges messages of a polling endpoint, and returns its oldest ones, signed now. Those
      that are not acknowledged come again after `lease_seconds`. It takes the endpoint's polling
      key, and no API key.
    request: {acknowledge: [019cade1-d5c0-7a03-9b7d-41c8e2f60a95], limit: 100, wait_seconds: 20}
  endpoints_rotate_polling_key_create:
    about: polling_endpoint
    summary: Rotate an endpoint's polling key
    description: >-
      Makes a new polling key. The old one stops working at once, and messages wait meanwhile.
  endpoints_disable_create:
    about: endpoint
    summary: Disable an endpoint
    description: >-
      It receives no new deliveries, and those that wait are skipped. A replay can send them later.
    response: {enabled: false, health: disabled, disabled_reason: manual}
  endpoints_enable_create:
    about: endpoint
    summary: Enable an endpoint
    description: >-
      It receives new deliveries again, and its health is reset. What it missed is sent only by a
      replay. If its URL must be verified first, the response is a 409.
  endpoints_pause_create:
    about: endpoint
    summary: Pause an endpoint
    description: >-
      Its deliveries queue up and use no attempts. Requests in flight finish, and tests are still
      sent. While a worker of an earlier release is running, the response is a 409.
    response: {paused: true, pause: {of: endpoint, since: *then, by_operator: true, by: Ops}}
  endpoints_resume_create:
    about: endpoint
    summary: Resume an endpoint
    description: >-
      What has waited is sent, oldest first. An organization's key gets a 403 for an operator's
      pause. If only its organization is paused, the response is a 409.
  endpoints_test_create:
    about: endpoint
    summary: Send a test message
    description: >-
      Sends `webhook_test`, or the example of `event_type`, through a worker, and returns the
      attempt. It is never retried, and counts toward neither health nor quota. If a transformation
      cancels it or fails, the response is a 409.
    request: {event_type: invoice.paid}
    returns: attempt
    response: {trigger: test}
  endpoints_challenge_create:
    about: endpoint
    summary: Verify an endpoint's URL
    description: >-
      Asks the URL to prove that it wants events, by the Standard Webhooks challenge or the
      CloudEvents handshake, and returns the attempt. An organization can try 10 times a minute and
      200 times a day.
    returns: attempt
    response: {trigger: test}
  endpoints_vouch_create:
    about: endpoint
    summary: Vouch for an endpoint's URL
    description: >-
      Marks the URL as verified without asking it for a proof. This needs an operator's key, and has
      no effect unless the endpoint's `verification` is `pending`.
    request: {}
  endpoints_try_transformation_create:
    about: endpoint
    summary: Try a transformation
    description: >-
      Runs a script on an event type's example or on an event, and returns the request that it
      would make, what it logged, and its error. Nothing is sent or saved.
    request:
      transformation: "function handler(webhook) { webhook.payload = webhook.payload.data; return webhook; }"
      event_type: invoice.paid
    returns: trial
  endpoints_replay_create:
    about: endpoint
    summary: Replay what an endpoint has not received
    description: >-
      Queues what failed, was skipped or was missed while the endpoint was disabled, between `since`
      and `until`. If that takes too long for a request, `job` names the job that queues the rest.
    request: {since: *since}
    response: {queued: 12}
  endpoints_stats_retrieve:
    about: endpoint
    summary: Get an endpoint's statistics
    description: >-
      Counts its deliveries and attempts for the last day, week or month, and shows whether anything
      holds up its queue.
    returns: stats
  events_create:
    about: event
    summary: Publish an event
    description: >-
      By the time of the response, the event and its deliveries are stored. With an idempotency key,
      a repeat returns the same event and sends nothing more.
    request:
      organization: org_globex
      type: invoice.paid
      data: *data
      idempotency_key: invoice-1042-paid
  deliveries_list:
    about: delivery
    summary: List deliveries
    description: >-
      Returns the log, newest first. A delivery is one event for one endpoint.
  deliveries_retrieve:
    about: delivery
    summary: Get a delivery with its attempts
    description: >-
      Each attempt has the headers of the request, and the status and the start of the response.
  deliveries_skip_create:
    about: delivery
    summary: Skip a delivery
    description: >-
      Gives up on a pending delivery, which lets an ordered endpoint go on. One that is in flight is
      skipped if that attempt fails.
    response: {status: skipped, reason: manual, status_code: 500, error: status}
  deliveries_retry_create:
    about: delivery
    summary: Retry a delivery
    description: >-
      Sends it again now, whatever its status, with the same `webhook-id`. The endpoint's current
      transformation applies. The response is a 409 for a test message, a disabled or unverified
      endpoint, and an event whose data has been expunged.
    response: {status: pending, next_attempt_at: *then, finished_at: null}
  events_list:
    about: event
    summary: List events
    description: >-
      Returns the events, newest first, without their data.
  events_retrieve:
    about: event
    summary: Get an event with its data
    description: >-
      The data has the key order, digits and characters that it was published with.
  events_send_create:
    about: event
    summary: Send a past event to chosen endpoints
    description: >-
      Sends the event regardless of the endpoints' subscriptions, channels and filters, even if they
      were created after it. An endpoint that already has a delivery of it gets that delivery
      retried.
    request: {endpoint_ids: [*endpoint]}
    returns: delivery
    response: {status: pending, attempt_count: 0, status_code: null, finished_at: null}
  events_batch_create:
    about: event
    summary: Publish a batch of events
    description: >-
      Stores up to 1,000 events, all or none, and is the fastest way to publish. The results
      are in the order of the request.
    request:
      events:
        - organization: org_globex
          type: invoice.paid
          data: *data
          deliver_at: &later "2099-01-01T09:00:00Z"
    response: {status: scheduled, timestamp: *later, deliver_at: *later, endpoint_count: null}
  events_cancel_create:
    about: event
    summary: Cancel a scheduled event
    description: >-
      Cancels an event before its `deliver_at`, so that it is sent to nobody. Once the event has been
      sent out, the response is a 409.
    response: {status: cancelled, timestamp: *later, deliver_at: *later, endpoint_count: null}
  events_broadcast:
    about: job
    summary: Broadcast an event to every organization
    description: >-
      Starts a job that publishes the event to each organization, exactly once. The same
      idempotency key and content return the same job.
    request: {type: invoice.paid, data: *data, idempotency_key: announcement-7}
    response:
      kind: broadcast
      stage: publishing
      since: null
      until: null
      filters: {event_type: invoice.paid}
      enable: false
      enabled: 0
      queued: 0
  deliveries_bulk_retry:
    about: job
    summary: Retry every delivery that matches
    description: >-
      Starts a job that retries what matches the log's filters, of which at least one is needed.
      Without `status`, that includes deliveries that have succeeded.
    request: {status: [failed], organization: org_globex, since: *since}
    response:
      kind: retry
      stage: finding
      organization: org_globex
      filters: {status: [failed]}
      enable: false
      enabled: 0
      queued: 0
      total: 0
  recover_create:
    about: job
    summary: Recover from an outage
    description: >-
      Starts a job that enables the endpoints that were disabled automatically in a time range, and
      sends whatever was not received in it, once. It leaves out deliveries that an operator or a
      transformation skipped, and those that were over a quota.
    request: {since: *since, until: *then}
    response: {stage: enabling, enabled: 0, queued: 0, total: 0}
  jobs_list:
    about: job
    summary: List jobs
    description: >-
      Returns the running and ended jobs, newest first.
  jobs_retrieve:
    about: job
    summary: Get a job's progress
    description: >-
      Poll it until `status` is no longer `running`. `queued` counts the deliveries that it has
      queued so far.
  jobs_cancel_create:
    about: job
    summary: Cancel a job
    description: >-
      It queues nothing more. What it has queued is still sent.
    response: {status: cancelled, finished_at: *then}
  audit_log_list:
    about: entry
    summary: List the audit log
    description: >-
      Shows who changed what, when and from where, newest first. An organization's key sees only
      that organization's entries.
  audit_log_retrieve:
    about: entry
    summary: Get an entry of the audit log
    description: >-
      `changes` names each field that changed. It gives the old and new values unless they could be
      secret.
  events_destroy:
    about: event
    summary: Erase an event
    description: >-
      Erases the event with its data, its deliveries and their responses. This cannot be undone.
  endpoints_destroy:
    about: endpoint
    summary: Delete an endpoint
    description: >-
      Stops its deliveries and destroys its secrets. Its log stays.
  api_keys_destroy:
    about: key
    summary: Revoke an API key
    description: >-
      Calls with the key are refused from now on. This cannot be undone.
  organizations_destroy:
    about: organization
    summary: Erase an organization
    description: >-
      Erases it with its endpoints, keys, events and log. `default` and `system` cannot be erased.
  profiles_destroy:
    about: profile
    summary: Delete a profile
    description: >-
      A profile that is built in or in use cannot be deleted.
  event_types_destroy:
    about: event_type
    summary: Delete an event type
    description: >-
      A type that has events cannot be deleted. Archive it instead.
  plans_destroy:
    about: plan
    summary: Delete a plan
    description: >-
      Move its organizations to another plan first.
