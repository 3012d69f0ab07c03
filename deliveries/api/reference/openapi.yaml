openapi: 3.1.0
info:
  title: Tenterhook
  version: '1'
  description: Publish events, manage endpoints and read the delivery log.
paths:
  /api/v1/api-keys/:
    get:
      operationId: api_keys_list
      description: Returns the keys that are not revoked, newest first, each with
        only its last characters.
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: organization
        schema:
          type: string
      tags:
      - api-keys
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedApiKeyList'
              example:
                next: null
                previous: null
                results:
                - id: key_019cade1d5c07a41b6e2f0c39d7a5e18
                  name: Globex CI
                  organization: org_globex
                  access: full
                  hint: 9f2c
                  created_at: '2026-03-02T09:30:00Z'
                  expires_at: null
                  last_used_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List API keys
    post:
      operationId: api_keys_create
      description: The key itself is in this response only. A key without an organization
        is an operator's. Give a service that only publishes a key with `publish`
        access.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - api-keys
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewApiKeyRequest'
            example:
              name: Globex CI
              organization: org_globex
        required: true
      security:
      - apiKey: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NewApiKey'
              example:
                id: key_019cade1d5c07a41b6e2f0c39d7a5e18
                name: Globex CI
                organization: org_globex
                access: full
                hint: 9f2c
                created_at: '2026-03-02T09:30:00Z'
                expires_at: null
                last_used_at: null
                key: thk_000000000000000000000000000000000000000000009f2c
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Create an API key
  /api/v1/api-keys/{id}/:
    get:
      operationId: api_keys_retrieve
      description: Returns what is known about one key. The key itself is stored as
        a hash, and cannot be read.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: key_019cade1d5c07a41b6e2f0c39d7a5e18
      tags:
      - api-keys
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ApiKey'
              example:
                id: key_019cade1d5c07a41b6e2f0c39d7a5e18
                name: Globex CI
                organization: org_globex
                access: full
                hint: 9f2c
                created_at: '2026-03-02T09:30:00Z'
                expires_at: null
                last_used_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an API key
    delete:
      operationId: api_keys_destroy
      description: Calls with the key are refused from now on. This cannot be undone.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: key_019cade1d5c07a41b6e2f0c39d7a5e18
      tags:
      - api-keys
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Revoke an API key
  /api/v1/audit-log/:
    get:
      operationId: audit_log_list
      description: Shows who changed what, when and from where, newest first. An organization's
        key sees only that organization's entries.
      parameters:
      - in: query
        name: action
        schema:
          type: string
      - in: query
        name: actor
        schema:
          type: string
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: organization
        schema:
          type: string
      - in: query
        name: since
        schema:
          type: string
          format: date-time
      - in: query
        name: subject
        schema:
          type: string
      - in: query
        name: until
        schema:
          type: string
          format: date-time
      tags:
      - audit-log
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedAuditEntryList'
              example:
                next: null
                previous: null
                results:
                - id: aud_019cade1d5c0701d8e52f6a39b4c7d08
                  created_at: '2026-03-02T09:30:00Z'
                  action: endpoint.update
                  organization: org_globex
                  subject: ep_019cade1d5c07c33b8d05a6e41f2c790
                  subject_name: https://globex.example
                  actor_type: organization_key
                  actor: key_019cade1d5c07a41b6e2f0c39d7a5e18
                  actor_name: Globex CI
                  address: 203.0.113.7
                  changes:
                    timeout_seconds:
                      old: null
                      new: 5
                  details: {}
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List the audit log
  /api/v1/audit-log/{id}/:
    get:
      operationId: audit_log_retrieve
      description: '`changes` names each field that changed. It gives the old and
        new values unless they could be secret.'
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: aud_019cade1d5c0701d8e52f6a39b4c7d08
      tags:
      - audit-log
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/AuditEntry'
              example:
                id: aud_019cade1d5c0701d8e52f6a39b4c7d08
                created_at: '2026-03-02T09:30:00Z'
                action: endpoint.update
                organization: org_globex
                subject: ep_019cade1d5c07c33b8d05a6e41f2c790
                subject_name: https://globex.example
                actor_type: organization_key
                actor: key_019cade1d5c07a41b6e2f0c39d7a5e18
                actor_name: Globex CI
                address: 203.0.113.7
                changes:
                  timeout_seconds:
                    old: null
                    new: 5
                details: {}
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an entry of the audit log
  /api/v1/deliveries/:
    get:
      operationId: deliveries_list
      description: Returns the log, newest first. A delivery is one event for one
        endpoint.
      parameters:
      - in: query
        name: batch
        schema:
          type: string
        description: The `batch_id` of one of its attempts.
      - in: query
        name: channel
        schema:
          type: string
        description: One of the event's channels. A page may be short or empty while
          more matches follow, so go on until `next` is null.
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: query
        name: endpoint
        schema:
          type: string
      - in: query
        name: error
        schema:
          type: string
          enum:
          - blocked
          - connect
          - dns
          - oauth2
          - protocol
          - status
          - timeout
          - tls
          - unverified
        description: |-
          Of the latest attempt.

          * `dns` - The host name could not be resolved
          * `connect` - The connection failed or was dropped
          * `tls` - The TLS handshake or certificate failed
          * `timeout` - No response came in time
          * `blocked` - The address is not allowed
          * `protocol` - The response was not valid HTTP
          * `status` - The response was not a 2xx status
          * `oauth2` - No OAuth2 token could be obtained
          * `unverified` - The response did not verify the URL
      - in: query
        name: event
        schema:
          type: string
      - in: query
        name: event_type
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: organization
        schema:
          type: string
      - in: query
        name: retrying
        schema:
          type: boolean
        description: Whether it is pending, and its latest attempt failed. A page
          may be short or empty while more matches follow, so go on until `next` is
          null.
      - in: query
        name: search
        schema:
          type: string
        description: A string in the event's `data`, in any letter case. A page may
          be short or empty while more matches follow, so go on until `next` is null.
      - in: query
        name: since
        schema:
          type: string
          format: date-time
      - in: query
        name: status
        schema:
          type: array
          items:
            type: string
            enum:
            - failed
            - pending
            - skipped
            - succeeded
        description: |-
          Repeat the parameter to match any of several statuses.

          * `pending` - Pending
          * `succeeded` - Succeeded
          * `failed` - Failed
          * `skipped` - Skipped
        explode: true
        style: form
      - in: query
        name: status_code
        schema:
          type: string
        description: The latest attempt's HTTP status, such as `503`, or a class such
          as `5xx`. A page may be short or empty while more matches follow, so go
          on until `next` is null.
      - in: query
        name: until
        schema:
          type: string
          format: date-time
      tags:
      - deliveries
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedDeliveryList'
              example:
                next: null
                previous: null
                results:
                - id: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                  event: msg_019cade1d5c07d64953fb17c28e0a4d6
                  event_type: invoice.paid
                  endpoint: ep_019cade1d5c07c33b8d05a6e41f2c790
                  organization: org_globex
                  status: succeeded
                  retrying: false
                  reason: null
                  script_error: null
                  is_test: false
                  attempt_count: 1
                  status_code: 200
                  error: null
                  created_at: '2026-03-02T09:30:00Z'
                  next_attempt_at: null
                  finished_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List deliveries
  /api/v1/deliveries/{id}/:
    get:
      operationId: deliveries_retrieve
      description: Each attempt has the headers of the request, and the status and
        the start of the response.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
      tags:
      - deliveries
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DeliveryDetail'
              example:
                id: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                event: msg_019cade1d5c07d64953fb17c28e0a4d6
                event_type: invoice.paid
                endpoint: ep_019cade1d5c07c33b8d05a6e41f2c790
                organization: org_globex
                status: succeeded
                retrying: false
                reason: null
                script_error: null
                is_test: false
                attempt_count: 1
                status_code: 200
                error: null
                created_at: '2026-03-02T09:30:00Z'
                next_attempt_at: null
                finished_at: '2026-03-02T09:30:00Z'
                attempts:
                - delivery: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                  number: 1
                  succeeded: true
                  status_code: 200
                  error: null
                  error_detail: ''
                  duration_ms: 84
                  response_body: ok
                  response_headers:
                    content-type: text/plain
                  trigger: automatic
                  started_at: '2026-03-02T09:30:00Z'
                  method: POST
                  transformed_body: null
                  batch_id: null
                  url: https://globex.example/webhooks
                  request_headers:
                    webhook-id: msg_019cade1d5c07d64953fb17c28e0a4d6
                    webhook-timestamp: '1772443800'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get a delivery with its attempts
  /api/v1/deliveries/{id}/retry/:
    post:
      operationId: deliveries_retry_create
      description: Sends it again now, whatever its status, with the same `webhook-id`.
        The endpoint's current transformation applies. The response is a 409 for a
        test message, a disabled or unverified endpoint, and an event whose data has
        been expunged.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
      tags:
      - deliveries
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Delivery'
              example:
                id: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                event: msg_019cade1d5c07d64953fb17c28e0a4d6
                event_type: invoice.paid
                endpoint: ep_019cade1d5c07c33b8d05a6e41f2c790
                organization: org_globex
                status: pending
                retrying: false
                reason: null
                script_error: null
                is_test: false
                attempt_count: 1
                status_code: 200
                error: null
                created_at: '2026-03-02T09:30:00Z'
                next_attempt_at: '2026-03-02T09:30:00Z'
                finished_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Retry a delivery
  /api/v1/deliveries/{id}/skip/:
    post:
      operationId: deliveries_skip_create
      description: Gives up on a pending delivery, which lets an ordered endpoint
        go on. One that is in flight is skipped if that attempt fails.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
      tags:
      - deliveries
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Delivery'
              example:
                id: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                event: msg_019cade1d5c07d64953fb17c28e0a4d6
                event_type: invoice.paid
                endpoint: ep_019cade1d5c07c33b8d05a6e41f2c790
                organization: org_globex
                status: skipped
                retrying: false
                reason: manual
                script_error: null
                is_test: false
                attempt_count: 1
                status_code: 500
                error: status
                created_at: '2026-03-02T09:30:00Z'
                next_attempt_at: null
                finished_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Skip a delivery
  /api/v1/deliveries/retry/:
    post:
      operationId: deliveries_bulk_retry
      description: Starts a job that retries what matches the log's filters, of which
        at least one is needed. Without `status`, that includes deliveries that have
        succeeded.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - deliveries
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BulkRetryRequest'
            example:
              status:
              - failed
              organization: org_globex
              since: '2026-03-02T08:00:00Z'
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: job_019cade1d5c07fc6bfa1d90e0a3c47f2
                kind: retry
                status: running
                stage: finding
                enabled: 0
                queued: 0
                total: 0
                error: ''
                since: '2026-03-02T08:00:00Z'
                until: '2026-03-02T09:30:00Z'
                organization: org_globex
                filters:
                  status:
                  - failed
                enable: false
                created_at: '2026-03-02T09:30:00Z'
                finished_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Retry every delivery that matches
  /api/v1/endpoints/:
    get:
      operationId: endpoints_list
      description: Returns the endpoints with their health, newest first.
      parameters:
      - in: query
        name: channel
        schema:
          type: string
        description: Only endpoints that name this channel.
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: query
        name: enabled
        schema:
          type: boolean
      - in: query
        name: health
        schema:
          type: string
          enum:
          - disabled
          - healthy
          - unhealthy
        description: |-
          * `healthy` - Healthy
          * `unhealthy` - Unhealthy
          * `disabled` - Disabled
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: metadata
        schema:
          type: string
        description: '`key:value`, a JSON object of keys and values, or one key or
          value alone. They may be at any depth of the `metadata`. If the parameter
          is repeated, each must match.'
      - in: query
        name: organization
        schema:
          type: string
      - in: query
        name: paused
        schema:
          type: boolean
      - in: query
        name: profile
        schema:
          type: string
      - in: query
        name: verification
        schema:
          type: string
          enum:
          - challenge
          - handshake
          - pending
          - vouched
        description: |-
          Empty if none was ever needed.

          * `pending` - Not verified yet
          * `challenge` - It passed the Standard Webhooks challenge
          * `handshake` - It agreed in the CloudEvents handshake
          * `vouched` - An operator vouched for it
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedEndpointList'
              example:
                next: null
                previous: null
                results:
                - id: ep_019cade1d5c07c33b8d05a6e41f2c790
                  url: https://globex.example/webhooks
                  kind: http
                  config: null
                  credentials: {}
                  connector: null
                  description: Accounting
                  organization: org_globex
                  events:
                  - invoice.*
                  profile: standard
                  public_key: null
                  public_keys: []
                  headers: {}
                  oauth2: null
                  client_certificate: null
                  ca_certificate: ''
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
                  created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List endpoints
    post:
      operationId: endpoints_create
      description: An endpoint is a URL that receives an organization's events. Its
        signing `secret` is in this response only. Under an Ed25519 profile, it has
        a `public_key` instead.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewEndpointRequest'
            example:
              organization: org_globex
              url: https://globex.example/webhooks
              description: Accounting
              events:
              - invoice.*
      security:
      - apiKey: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NewEndpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                secret: whsec_YW4tZXhhbXBsZS1zZWNyZXQtb25seSEh
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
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
                created_at: '2026-03-02T09:30:00Z'
                polling_key: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Create an endpoint
  /api/v1/endpoints/{id}/:
    get:
      operationId: endpoints_retrieve
      description: Returns one endpoint with its health. Custom headers, a password
        in the URL, a connector's URL, an OAuth2 client secret and a client certificate's
        private key are masked.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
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
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an endpoint
    put:
      operationId: endpoints_update
      description: You can send back what you read, with your changes, since a mask
        keeps the value behind it. A field that you leave out keeps its value.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EndpointRequest'
            example:
              url: https://globex.example/webhooks
              events:
              - invoice.paid
              timeout_seconds: 5
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.paid
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
                certificates_expire_at: null
                timeout_seconds: 5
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
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Update an endpoint
    patch:
      operationId: endpoints_partial_update
      description: Changes only the fields that you send. Enabling, disabling and
        rotating the secret have routes of their own. A move between an HMAC and an
        Ed25519 profile replaces the secret at once, and the response then has the
        new `secret` or `public_key`.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PatchedEndpointRequest'
            example:
              filter:
                amount:
                  $gte: 100
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
                certificates_expire_at: null
                timeout_seconds: null
                retry_schedule: null
                success_statuses: []
                rate_limit: null
                ordered: false
                batch: null
                filter:
                  amount:
                    $gte: 100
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
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Change some of an endpoint's fields
    delete:
      operationId: endpoints_destroy
      description: Stops its deliveries and destroys its secrets. Its log stays.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Delete an endpoint
  /api/v1/endpoints/{id}/challenge/:
    post:
      operationId: endpoints_challenge_create
      description: Asks the URL to prove that it wants events, by the Standard Webhooks
        challenge or the CloudEvents handshake, and returns the attempt. An organization
        can try 10 times a minute and 200 times a day.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Attempt'
              example:
                delivery: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                number: 1
                succeeded: true
                status_code: 200
                error: null
                error_detail: ''
                duration_ms: 84
                response_headers:
                  content-type: text/plain
                response_body: ok
                trigger: test
                started_at: '2026-03-02T09:30:00Z'
                method: POST
                url: https://globex.example/webhooks
                request_headers:
                  webhook-id: msg_019cade1d5c07d64953fb17c28e0a4d6
                  webhook-timestamp: '1772443800'
                transformed_body: null
                batch_id: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Verify an endpoint's URL
  /api/v1/endpoints/{id}/disable/:
    post:
      operationId: endpoints_disable_create
      description: It receives no new deliveries, and those that wait are skipped.
        A replay can send them later.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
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
                enabled: false
                health: disabled
                disabled_reason: manual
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
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Disable an endpoint
  /api/v1/endpoints/{id}/enable/:
    post:
      operationId: endpoints_enable_create
      description: It receives new deliveries again, and its health is reset. What
        it missed is sent only by a replay. If its URL must be verified first, the
        response is a 409.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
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
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Enable an endpoint
  /api/v1/endpoints/{id}/pause/:
    post:
      operationId: endpoints_pause_create
      description: Its deliveries queue up and use no attempts. Requests in flight
        finish, and tests are still sent. While a worker of an earlier release is
        running, the response is a 409.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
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
                paused: true
                pause:
                  of: endpoint
                  since: '2026-03-02T09:30:00Z'
                  by_operator: true
                  by: Ops
                verification: null
                verification_error: null
                verified_at: null
                allowed_rate: null
                consecutive_failures: 0
                last_success_at: null
                last_error: null
                grace_ends_at: null
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Pause an endpoint
  /api/v1/endpoints/{id}/poll/:
    post:
      operationId: endpoints_poll_create
      description: Acknowledges messages of a polling endpoint, and returns its oldest
        ones, signed now. Those that are not acknowledged come again after `lease_seconds`.
        It takes the endpoint's polling key, and no API key.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07e52a1c94b7d30f6e815
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PollRequest'
            example:
              acknowledge:
              - 019cade1-d5c0-7a03-9b7d-41c8e2f60a95
              limit: 100
              wait_seconds: 20
      security:
      - pollingKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PolledPage'
              example:
                results:
                - id: 019cade1-d5c0-7b18-8e42-6a0f5d93c7e1
                  headers:
                    Content-Type: application/json
                    webhook-id: msg_019cade1d5c07d64953fb17c28e0a4d6
                    webhook-timestamp: '1772443800'
                    webhook-signature: v1,K5oZfzN95Z9UVu1EsfQmfVNQhnkZ2pj9o9NDN/H/pI4=
                  body: '{"type":"invoice.paid","timestamp":"2026-03-02T09:30:00.000Z","data":{"invoice":"INV-1042","amount":120}}'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Poll an endpoint
  /api/v1/endpoints/{id}/replay/:
    post:
      operationId: endpoints_replay_create
      description: Queues what failed, was skipped or was missed while the endpoint
        was disabled, between `since` and `until`. If that takes too long for a request,
        `job` names the job that queues the rest.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ReplayRequest'
            example:
              since: '2026-03-02T08:00:00Z'
        required: true
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Replayed'
              example:
                queued: 12
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Replay what an endpoint has not received
  /api/v1/endpoints/{id}/resume/:
    post:
      operationId: endpoints_resume_create
      description: What has waited is sent, oldest first. An organization's key gets
        a 403 for an operator's pause. If only its organization is paused, the response
        is a 409.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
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
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Resume an endpoint
  /api/v1/endpoints/{id}/rotate-polling-key/:
    post:
      operationId: endpoints_rotate_polling_key_create
      description: Makes a new polling key. The old one stops working at once, and
        messages wait meanwhile.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07e52a1c94b7d30f6e815
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PollingKey'
              example:
                polling_key: thp_an-example-key-only
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Rotate an endpoint's polling key
  /api/v1/endpoints/{id}/rotate-secret/:
    post:
      operationId: endpoints_rotate_secret_create
      description: Makes a new signing secret, or imports one. The old one stays valid
        for `grace_seconds`, so that the receiver has time to switch.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RotationRequest'
            example:
              grace_seconds: 86400
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rotation'
              example:
                secret: whsec_YW4tZXhhbXBsZS1zZWNyZXQtb25seSEh
                public_key: null
                grace_ends_at: '2026-03-03T09:30:00Z'
                note: Until the grace period ends, each request is signed with every
                  live secret.
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Rotate an endpoint's secret
  /api/v1/endpoints/{id}/stats/:
    get:
      operationId: endpoints_stats_retrieve
      description: Counts its deliveries and attempts for the last day, week or month,
        and shows whether anything holds up its queue.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      - in: query
        name: period
        schema:
          enum:
          - day
          - week
          - month
          type: string
          default: day
          minLength: 1
        description: |-
          * `day` - day
          * `week` - week
          * `month` - month
      tags:
      - endpoints
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Stats'
              example:
                since: '2026-03-01T10:00:00Z'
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
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an endpoint's statistics
  /api/v1/endpoints/{id}/test/:
    post:
      operationId: endpoints_test_create
      description: Sends `webhook_test`, or the example of `event_type`, through a
        worker, and returns the attempt. It is never retried, and counts toward neither
        health nor quota. If a transformation cancels it or fails, the response is
        a 409.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TestRequest'
            example:
              event_type: invoice.paid
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Attempt'
              example:
                delivery: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                number: 1
                succeeded: true
                status_code: 200
                error: null
                error_detail: ''
                duration_ms: 84
                response_headers:
                  content-type: text/plain
                response_body: ok
                trigger: test
                started_at: '2026-03-02T09:30:00Z'
                method: POST
                url: https://globex.example/webhooks
                request_headers:
                  webhook-id: msg_019cade1d5c07d64953fb17c28e0a4d6
                  webhook-timestamp: '1772443800'
                transformed_body: null
                batch_id: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Send a test message
  /api/v1/endpoints/{id}/try-transformation/:
    post:
      operationId: endpoints_try_transformation_create
      description: Runs a script on an event type's example or on an event, and returns
        the request that it would make, what it logged, and its error. Nothing is
        sent or saved.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TrialInputRequest'
            example:
              transformation: function handler(webhook) { webhook.payload = webhook.payload.data;
                return webhook; }
              event_type: invoice.paid
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Trial'
              example:
                request:
                  method: POST
                  url: https://globex.example/webhooks
                  headers:
                    Content-Type: application/json
                    webhook-id: msg_019cade1d5c07d64953fb17c28e0a4d6
                    webhook-signature: '****'
                  body: '{"invoice":"INV-1042","amount":120}'
                cancelled: false
                error: null
                console: []
                warnings: []
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Try a transformation
  /api/v1/endpoints/{id}/vouch/:
    post:
      operationId: endpoints_vouch_create
      description: Marks the URL as verified without asking it for a proof. This needs
        an operator's key, and has no effect unless the endpoint's `verification`
        is `pending`.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: ep_019cade1d5c07c33b8d05a6e41f2c790
      tags:
      - endpoints
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/VouchRequest'
            example: {}
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Endpoint'
              example:
                id: ep_019cade1d5c07c33b8d05a6e41f2c790
                url: https://globex.example/webhooks
                kind: http
                config: null
                credentials: {}
                connector: null
                description: Accounting
                organization: org_globex
                events:
                - invoice.*
                profile: standard
                public_key: null
                public_keys: []
                headers: {}
                oauth2: null
                client_certificate: null
                ca_certificate: ''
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
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Vouch for an endpoint's URL
  /api/v1/event-types/:
    get:
      operationId: event_types_list
      description: Returns the catalog in order of name. An organization's key sees
        only the types that it can subscribe to.
      parameters:
      - in: query
        name: archived
        schema:
          type: boolean
      - in: query
        name: category
        schema:
          type: string
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: query
        name: high_volume
        schema:
          type: boolean
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: search
        schema:
          type: string
        description: A string in the name, description or category.
      - in: query
        name: severity
        schema:
          type: string
          enum:
          - critical
          - high
          - info
          - low
          - medium
        description: |-
          * `info` - Info
          * `low` - Low
          * `medium` - Medium
          * `high` - High
          * `critical` - Critical
      tags:
      - event-types
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedEventTypeList'
              example:
                next: null
                previous: null
                results:
                - name: invoice.paid
                  description: An invoice was paid in full.
                  category: Billing
                  severity: info
                  schema:
                    type: object
                    required:
                    - amount
                    properties:
                      amount:
                        type: number
                  example:
                    invoice: INV-1042
                    amount: 120
                  message_template: Invoice {data.invoice} was paid.
                  high_volume: false
                  archived: false
                  builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List event types
    post:
      operationId: event_types_create
      description: An event can be published only with a type from the catalog. If
        the type has a `schema`, each event's data must satisfy it.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - event-types
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EventTypeRequest'
            example:
              name: invoice.paid
              description: An invoice was paid in full.
              category: Billing
              schema:
                type: object
                required:
                - amount
                properties:
                  amount:
                    type: number
              example:
                invoice: INV-1042
                amount: 120
        required: true
      security:
      - apiKey: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EventType'
              example:
                name: invoice.paid
                description: An invoice was paid in full.
                category: Billing
                severity: info
                schema:
                  type: object
                  required:
                  - amount
                  properties:
                    amount:
                      type: number
                example:
                  invoice: INV-1042
                  amount: 120
                message_template: Invoice {data.invoice} was paid.
                high_volume: false
                archived: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Create an event type
  /api/v1/event-types/{name}/:
    get:
      operationId: event_types_retrieve
      description: Returns one type with its schema and example. A slash in the name
        may be written as it is or as `%2F`.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this event type.
        required: true
        example: invoice.paid
      tags:
      - event-types
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EventType'
              example:
                name: invoice.paid
                description: An invoice was paid in full.
                category: Billing
                severity: info
                schema:
                  type: object
                  required:
                  - amount
                  properties:
                    amount:
                      type: number
                example:
                  invoice: INV-1042
                  amount: 120
                message_template: Invoice {data.invoice} was paid.
                high_volume: false
                archived: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an event type
    put:
      operationId: event_types_update
      description: A new schema applies to the events that are published from now
        on. The name must be sent, and cannot be changed.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this event type.
        required: true
        example: invoice.paid
      tags:
      - event-types
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EventTypeRequest'
            example:
              name: invoice.paid
              severity: low
              schema:
                type: object
                required:
                - amount
                properties:
                  amount:
                    type: number
              example:
                invoice: INV-1042
                amount: 120
        required: true
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EventType'
              example:
                name: invoice.paid
                description: An invoice was paid in full.
                category: Billing
                severity: low
                schema:
                  type: object
                  required:
                  - amount
                  properties:
                    amount:
                      type: number
                example:
                  invoice: INV-1042
                  amount: 120
                message_template: Invoice {data.invoice} was paid.
                high_volume: false
                archived: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Update an event type
    patch:
      operationId: event_types_partial_update
      description: Changes only the fields that you send. Setting `archived` stops
        publishing, and keeps the type's history.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this event type.
        required: true
        example: invoice.paid
      tags:
      - event-types
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PatchedEventTypeRequest'
            example:
              high_volume: true
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EventType'
              example:
                name: invoice.paid
                description: An invoice was paid in full.
                category: Billing
                severity: info
                schema:
                  type: object
                  required:
                  - amount
                  properties:
                    amount:
                      type: number
                example:
                  invoice: INV-1042
                  amount: 120
                message_template: Invoice {data.invoice} was paid.
                high_volume: true
                archived: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Change some of an event type's fields
    delete:
      operationId: event_types_destroy
      description: A type that has events cannot be deleted. Archive it instead.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this event type.
        required: true
        example: invoice.paid
      tags:
      - event-types
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Delete an event type
  /api/v1/events/:
    get:
      operationId: events_list
      description: Returns the events, newest first, without their data.
      parameters:
      - in: query
        name: channel
        schema:
          type: string
        description: One of the event's channels. A page may be short or empty while
          more matches follow, so go on until `next` is null.
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: query
        name: idempotency_key
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: organization
        schema:
          type: string
      - in: query
        name: search
        schema:
          type: string
        description: A string in the event's `data`, in any letter case. A page may
          be short or empty while more matches follow, so go on until `next` is null.
      - in: query
        name: since
        schema:
          type: string
          format: date-time
      - in: query
        name: status
        schema:
          type: array
          items:
            type: string
            enum:
            - cancelled
            - published
            - scheduled
        description: |-
          Repeat the parameter to match any of several statuses.

          * `published` - Published
          * `scheduled` - Scheduled
          * `cancelled` - Cancelled
        explode: true
        style: form
      - in: query
        name: type
        schema:
          type: string
      - in: query
        name: until
        schema:
          type: string
          format: date-time
      tags:
      - events
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedEventList'
              example:
                next: null
                previous: null
                results:
                - id: msg_019cade1d5c07d64953fb17c28e0a4d6
                  type: invoice.paid
                  organization: org_globex
                  status: published
                  timestamp: '2026-03-02T09:30:00Z'
                  created_at: '2026-03-02T09:30:00Z'
                  deliver_at: null
                  endpoint_ids: null
                  channels: null
                  endpoint_count: 1
                  idempotency_key: invoice-1042-paid
                  is_test: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List events
    post:
      operationId: events_create
      description: By the time of the response, the event and its deliveries are stored.
        With an idempotency key, a repeat returns the same event and sends nothing
        more.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
      tags:
      - events
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PublishRequest'
            example:
              organization: org_globex
              type: invoice.paid
              data:
                invoice: INV-1042
                amount: 120
              idempotency_key: invoice-1042-paid
        required: true
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Event'
              example:
                id: msg_019cade1d5c07d64953fb17c28e0a4d6
                type: invoice.paid
                organization: org_globex
                status: published
                timestamp: '2026-03-02T09:30:00Z'
                created_at: '2026-03-02T09:30:00Z'
                deliver_at: null
                endpoint_ids: null
                channels: null
                endpoint_count: 1
                idempotency_key: invoice-1042-paid
                is_test: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Publish an event
  /api/v1/events/{id}/:
    get:
      operationId: events_retrieve
      description: The data has the key order, digits and characters that it was published
        with.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: msg_019cade1d5c07d64953fb17c28e0a4d6
      tags:
      - events
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EventDetail'
              example:
                id: msg_019cade1d5c07d64953fb17c28e0a4d6
                type: invoice.paid
                organization: org_globex
                status: published
                timestamp: '2026-03-02T09:30:00Z'
                created_at: '2026-03-02T09:30:00Z'
                deliver_at: null
                endpoint_ids: null
                channels: null
                endpoint_count: 1
                idempotency_key: invoice-1042-paid
                is_test: false
                data:
                  invoice: INV-1042
                  amount: 120
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an event with its data
    delete:
      operationId: events_destroy
      description: Erases the event with its data, its deliveries and their responses.
        This cannot be undone.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: msg_019cade1d5c07d64953fb17c28e0a4d6
      tags:
      - events
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Erase an event
  /api/v1/events/{id}/cancel/:
    post:
      operationId: events_cancel_create
      description: Cancels an event before its `deliver_at`, so that it is sent to
        nobody. Once the event has been sent out, the response is a 409.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: msg_019cade1d5c07d64953fb17c28e0a4d6
      tags:
      - events
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Event'
              example:
                id: msg_019cade1d5c07d64953fb17c28e0a4d6
                type: invoice.paid
                organization: org_globex
                status: cancelled
                timestamp: '2099-01-01T09:00:00Z'
                created_at: '2026-03-02T09:30:00Z'
                deliver_at: '2099-01-01T09:00:00Z'
                endpoint_ids: null
                channels: null
                endpoint_count: null
                idempotency_key: invoice-1042-paid
                is_test: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Cancel a scheduled event
  /api/v1/events/{id}/send/:
    post:
      operationId: events_send_create
      description: Sends the event regardless of the endpoints' subscriptions, channels
        and filters, even if they were created after it. An endpoint that already
        has a delivery of it gets that delivery retried.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: msg_019cade1d5c07d64953fb17c28e0a4d6
      tags:
      - events
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SendRequest'
            example:
              endpoint_ids:
              - ep_019cade1d5c07c33b8d05a6e41f2c790
        required: true
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SendResult'
              example:
                results:
                - id: 019cade1-d5c0-7e95-a270-c83d19f5b6e4
                  event: msg_019cade1d5c07d64953fb17c28e0a4d6
                  event_type: invoice.paid
                  endpoint: ep_019cade1d5c07c33b8d05a6e41f2c790
                  organization: org_globex
                  status: pending
                  retrying: false
                  reason: null
                  script_error: null
                  is_test: false
                  attempt_count: 0
                  status_code: null
                  error: null
                  created_at: '2026-03-02T09:30:00Z'
                  next_attempt_at: null
                  finished_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Send a past event to chosen endpoints
  /api/v1/events/batch/:
    post:
      operationId: events_batch_create
      description: Stores up to 1,000 events, all or none, and is the fastest way
        to publish. The results are in the order of the request.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
      tags:
      - events
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BatchRequest'
            example:
              events:
              - organization: org_globex
                type: invoice.paid
                data:
                  invoice: INV-1042
                  amount: 120
                deliver_at: '2099-01-01T09:00:00Z'
        required: true
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BatchResult'
              example:
                results:
                - id: msg_019cade1d5c07d64953fb17c28e0a4d6
                  type: invoice.paid
                  organization: org_globex
                  status: scheduled
                  timestamp: '2099-01-01T09:00:00Z'
                  created_at: '2026-03-02T09:30:00Z'
                  deliver_at: '2099-01-01T09:00:00Z'
                  endpoint_ids: null
                  channels: null
                  endpoint_count: null
                  idempotency_key: invoice-1042-paid
                  is_test: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Publish a batch of events
  /api/v1/events/broadcast/:
    post:
      operationId: events_broadcast
      description: Starts a job that publishes the event to each organization, exactly
        once. The same idempotency key and content return the same job.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
      tags:
      - events
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BroadcastRequest'
            example:
              type: invoice.paid
              data:
                invoice: INV-1042
                amount: 120
              idempotency_key: announcement-7
        required: true
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: job_019cade1d5c07fc6bfa1d90e0a3c47f2
                kind: broadcast
                status: running
                stage: publishing
                enabled: 0
                queued: 0
                total: 4200
                error: ''
                since: null
                until: null
                organization: null
                filters:
                  event_type: invoice.paid
                enable: false
                created_at: '2026-03-02T09:30:00Z'
                finished_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Broadcast an event to every organization
  /api/v1/jobs/:
    get:
      operationId: jobs_list
      description: Returns the running and ended jobs, newest first.
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: query
        name: kind
        schema:
          type: string
          enum:
          - broadcast
          - recovery
          - replay
          - retry
        description: |-
          * `recovery` - Recovery
          * `retry` - Retry
          * `replay` - Replay
          * `broadcast` - Broadcast
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: status
        schema:
          type: string
          enum:
          - cancelled
          - failed
          - finished
          - running
        description: |-
          * `running` - Running
          * `finished` - Finished
          * `failed` - Failed
          * `cancelled` - Cancelled
      tags:
      - jobs
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedJobList'
              example:
                next: null
                previous: null
                results:
                - id: job_019cade1d5c07fc6bfa1d90e0a3c47f2
                  kind: recovery
                  status: running
                  stage: queueing
                  enabled: 3
                  queued: 1500
                  total: 4200
                  error: ''
                  since: '2026-03-02T08:00:00Z'
                  until: '2026-03-02T09:30:00Z'
                  organization: null
                  filters: null
                  enable: true
                  created_at: '2026-03-02T09:30:00Z'
                  finished_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List jobs
  /api/v1/jobs/{id}/:
    get:
      operationId: jobs_retrieve
      description: Poll it until `status` is no longer `running`. `queued` counts
        the deliveries that it has queued so far.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: job_019cade1d5c07fc6bfa1d90e0a3c47f2
      tags:
      - jobs
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: job_019cade1d5c07fc6bfa1d90e0a3c47f2
                kind: recovery
                status: running
                stage: queueing
                enabled: 3
                queued: 1500
                total: 4200
                error: ''
                since: '2026-03-02T08:00:00Z'
                until: '2026-03-02T09:30:00Z'
                organization: null
                filters: null
                enable: true
                created_at: '2026-03-02T09:30:00Z'
                finished_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get a job's progress
  /api/v1/jobs/{id}/cancel/:
    post:
      operationId: jobs_cancel_create
      description: It queues nothing more. What it has queued is still sent.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: job_019cade1d5c07fc6bfa1d90e0a3c47f2
      tags:
      - jobs
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: job_019cade1d5c07fc6bfa1d90e0a3c47f2
                kind: recovery
                status: cancelled
                stage: queueing
                enabled: 3
                queued: 1500
                total: 4200
                error: ''
                since: '2026-03-02T08:00:00Z'
                until: '2026-03-02T09:30:00Z'
                organization: null
                filters: null
                enable: true
                created_at: '2026-03-02T09:30:00Z'
                finished_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Cancel a job
  /api/v1/organizations/:
    get:
      operationId: organizations_list
      description: Returns the organizations in order of id. An organization's key
        sees only its own.
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: paused
        schema:
          type: boolean
      - in: query
        name: plan
        schema:
          type: string
      tags:
      - organizations
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedOrganizationList'
              example:
                next: null
                previous: null
                results:
                - id: org_globex
                  name: Globex
                  email: ops@globex.example
                  plan: team
                  default_profile: null
                  paused: false
                  pause: null
                  created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List organizations
    post:
      operationId: organizations_create
      description: An organization is one customer of your product, and its id is
        yours to choose. A message goes to `email` when one of its endpoints is disabled
        automatically.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - organizations
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/OrganizationRequest'
            example:
              id: org_globex
              name: Globex
              email: ops@globex.example
              plan: team
        required: true
      security:
      - apiKey: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Organization'
              example:
                id: org_globex
                name: Globex
                email: ops@globex.example
                plan: team
                default_profile: null
                paused: false
                pause: null
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Create an organization
  /api/v1/organizations/{id}/:
    get:
      operationId: organizations_retrieve
      description: Returns one organization with its contact address and its plan.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Organization'
              example:
                id: org_globex
                name: Globex
                email: ops@globex.example
                plan: team
                default_profile: null
                paused: false
                pause: null
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an organization
    put:
      operationId: organizations_update
      description: Responds with 201 if the organization is new and 200 if it existed,
        so you can call it whenever a customer changes. A field that you leave out
        keeps its value.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/OrganizationAtRequest'
            example:
              name: Globex
              email: ops@globex.example
              plan: team
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Organization'
              example:
                id: org_globex
                name: Globex
                email: ops@globex.example
                plan: team
                default_profile: null
                paused: false
                pause: null
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Organization'
              example:
                id: org_globex
                name: Globex
                email: ops@globex.example
                plan: team
                default_profile: null
                paused: false
                pause: null
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Create or update an organization
    patch:
      operationId: organizations_partial_update
      description: Changes only the fields that you send, and never creates an organization.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PatchedOrganizationRequest'
            example:
              name: Globex Corporation
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Organization'
              example:
                id: org_globex
                name: Globex Corporation
                email: ops@globex.example
                plan: team
                default_profile: null
                paused: false
                pause: null
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Change some of an organization's fields
    delete:
      operationId: organizations_destroy
      description: Erases it with its endpoints, keys, events and log. `default` and
        `system` cannot be erased.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Erase an organization
  /api/v1/organizations/{id}/pause/:
    post:
      operationId: organizations_pause_create
      description: Deliveries to all of its endpoints, including those added later,
        queue up and use no attempts. While a worker of an earlier release is running,
        the response is a 409.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Organization'
              example:
                id: org_globex
                name: Globex
                email: ops@globex.example
                plan: team
                default_profile: null
                paused: true
                pause:
                  of: organization
                  since: '2026-03-02T09:30:00Z'
                  by_operator: true
                  by: Ops
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Pause an organization
  /api/v1/organizations/{id}/portal-link/:
    post:
      operationId: organizations_portal_link_create
      description: The link logs one person in to the organization's portal, and works
        once. Check their rights first, and then send their browser to `url`.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PortalLinkRequest'
            example:
              user: '42'
              read_only: false
      security:
      - apiKey: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PortalLink'
              example:
                url: https://webhooks.example.com/portal/enter/?token=EXAMPLE
                id: login_019cade1d5c07b02a1c4e97d30f6b845
                organization: org_globex
                user: '42'
                read_only: false
                profile: standard
                link_seconds: 600
                login_seconds: 14400
                created_at: '2026-03-02T09:30:00Z'
                opened_at: null
                expires_at: '2026-03-02T09:40:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Make a link to the portal
  /api/v1/organizations/{id}/portal-logout/:
    post:
      operationId: organizations_portal_logout_create
      description: Revokes all of the organization's logins and links, or with `user`
        those of one person. Call it when someone loses their rights in your product.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PortalRevocationRequest'
            example:
              user: '42'
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PortalRevocation'
              example:
                revoked: 1
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Log people out of the portal
  /api/v1/organizations/{id}/resume/:
    post:
      operationId: organizations_resume_create
      description: What has waited is sent, oldest first, except to endpoints that
        have a pause of their own. An organization's key gets a 403 for an operator's
        pause.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Organization'
              example:
                id: org_globex
                name: Globex
                email: ops@globex.example
                plan: team
                default_profile: null
                paused: false
                pause: null
                created_at: '2026-03-02T09:30:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Resume an organization
  /api/v1/organizations/{id}/usage/:
    get:
      operationId: organizations_usage_retrieve
      description: Shows where the organization stands against its plan on this UTC
        day. Retries do not count toward the quota.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: org_globex
      tags:
      - organizations
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Usage'
              example:
                plan: team
                endpoints: 1
                max_endpoints: 10
                deliveries_today: 1200
                daily_deliveries: 50000
                remaining: 48800
                resets_at: '2026-03-03T00:00:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get an organization's usage
  /api/v1/plans/:
    get:
      operationId: plans_list
      description: Returns the plans in order of name.
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      tags:
      - plans
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedPlanList'
              example:
                next: null
                previous: null
                results:
                - name: team
                  max_endpoints: 10
                  daily_deliveries: 50000
                  offers: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List plans
    post:
      operationId: plans_create
      description: A plan holds limits that organizations share. A null limit is unlimited,
        and a `max_endpoints` of 0 means that the plan includes no webhooks.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - plans
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PlanRequest'
            example:
              name: team
              max_endpoints: 10
              daily_deliveries: 50000
        required: true
      security:
      - apiKey: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Plan'
              example:
                name: team
                max_endpoints: 10
                daily_deliveries: 50000
                offers: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Create a plan
  /api/v1/plans/{name}/:
    get:
      operationId: plans_retrieve
      description: Returns one plan's limits.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this plan.
        required: true
        example: team
      tags:
      - plans
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Plan'
              example:
                name: team
                max_endpoints: 10
                daily_deliveries: 50000
                offers: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get a plan
    put:
      operationId: plans_update
      description: The new limits apply to every organization on the plan. The name
        must be sent, and cannot be changed.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this plan.
        required: true
        example: team
      tags:
      - plans
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PlanRequest'
            example:
              name: team
              max_endpoints: 20
              daily_deliveries: 50000
        required: true
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Plan'
              example:
                name: team
                max_endpoints: 20
                daily_deliveries: 50000
                offers: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Update a plan
    patch:
      operationId: plans_partial_update
      description: Changes only the limits that you send. Endpoints beyond a lowered
        limit are not deleted.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this plan.
        required: true
        example: team
      tags:
      - plans
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PatchedPlanRequest'
            example:
              daily_deliveries: null
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Plan'
              example:
                name: team
                max_endpoints: 10
                daily_deliveries: null
                offers: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Change some of a plan's limits
    delete:
      operationId: plans_destroy
      description: Move its organizations to another plan first.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this plan.
        required: true
        example: team
      tags:
      - plans
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Delete a plan
  /api/v1/portal-logins/:
    get:
      operationId: portal_logins_list
      description: Returns the logins and unopened links that still work, newest first.
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      - in: query
        name: organization
        schema:
          type: string
      - in: query
        name: user
        schema:
          type: string
      tags:
      - portal-logins
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedPortalLoginList'
              example:
                next: null
                previous: null
                results:
                - id: login_019cade1d5c07b02a1c4e97d30f6b845
                  organization: org_globex
                  user: '42'
                  read_only: false
                  profile: standard
                  link_seconds: 600
                  login_seconds: 14400
                  created_at: '2026-03-02T09:30:00Z'
                  opened_at: null
                  expires_at: '2026-03-02T09:40:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List portal logins
  /api/v1/portal-logins/{id}/:
    get:
      operationId: portal_logins_retrieve
      description: Shows whether a link has been opened, and when it or its login
        expires.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: login_019cade1d5c07b02a1c4e97d30f6b845
      tags:
      - portal-logins
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PortalLogin'
              example:
                id: login_019cade1d5c07b02a1c4e97d30f6b845
                organization: org_globex
                user: '42'
                read_only: false
                profile: standard
                link_seconds: 600
                login_seconds: 14400
                created_at: '2026-03-02T09:30:00Z'
                opened_at: null
                expires_at: '2026-03-02T09:40:00Z'
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get a portal login
    delete:
      operationId: portal_logins_destroy
      description: Ends one login, or makes its unopened link useless. It takes effect
        with the visitor's next request.
      parameters:
      - in: path
        name: id
        schema:
          type: string
          pattern: ^[A-Za-z0-9_.:@-]+$
        required: true
        example: login_019cade1d5c07b02a1c4e97d30f6b845
      tags:
      - portal-logins
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Revoke a portal login
  /api/v1/profiles/:
    get:
      operationId: profiles_list
      description: Returns the built-in profiles and your own, in order of name.
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - name: limit
        required: false
        in: query
        description: Number of results to return per page.
        schema:
          type: integer
      tags:
      - profiles
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedProfileList'
              example:
                next: null
                previous: null
                results:
                - name: github-style
                  description: ''
                  envelope: '{data}'
                  headers:
                    X-GitHub-Event: '{type}'
                  signatures:
                  - header: X-Hub-Signature-256
                    value: sha256={digest}
                  timeout_seconds: 10
                  retry_schedule:
                  - 60
                  - 600
                  jitter: 0
                  disable_after: null
                  disable_on_gone: true
                  catch_up: false
                  builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: List profiles
    post:
      operationId: profiles_create
      description: A profile is a wire format and a delivery policy. It sets the body,
        the headers, the signatures, the timeout and the retries of its endpoints.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - profiles
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ProfileRequest'
            example:
              name: github-style
              envelope: '{data}'
              headers:
                X-GitHub-Event: '{type}'
              signatures:
              - header: X-Hub-Signature-256
                value: sha256={digest}
              timeout_seconds: 10
              retry_schedule:
              - 60
              - 600
        required: true
      security:
      - apiKey: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Profile'
              example:
                name: github-style
                description: ''
                envelope: '{data}'
                headers:
                  X-GitHub-Event: '{type}'
                signatures:
                - header: X-Hub-Signature-256
                  value: sha256={digest}
                timeout_seconds: 10
                retry_schedule:
                - 60
                - 600
                jitter: 0
                disable_after: null
                disable_on_gone: true
                catch_up: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Create a profile
  /api/v1/profiles/{name}/:
    get:
      operationId: profiles_retrieve
      description: Returns one profile. To make a variant of a built-in one, post
        this response with another name.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this profile.
        required: true
        example: github-style
      tags:
      - profiles
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Profile'
              example:
                name: github-style
                description: ''
                envelope: '{data}'
                headers:
                  X-GitHub-Event: '{type}'
                signatures:
                - header: X-Hub-Signature-256
                  value: sha256={digest}
                timeout_seconds: 10
                retry_schedule:
                - 60
                - 600
                jitter: 0
                disable_after: null
                disable_on_gone: true
                catch_up: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Get a profile
    put:
      operationId: profiles_update
      description: A delivery that has had an attempt keeps the body that it was first
        sent with. Built-in profiles cannot be changed.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this profile.
        required: true
        example: github-style
      tags:
      - profiles
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ProfileRequest'
            example:
              name: github-style
              envelope: '{data}'
              signatures:
              - header: X-Hub-Signature-256
                value: sha256={digest}
              disable_after: 10
        required: true
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Profile'
              example:
                name: github-style
                description: ''
                envelope: '{data}'
                headers:
                  X-GitHub-Event: '{type}'
                signatures:
                - header: X-Hub-Signature-256
                  value: sha256={digest}
                timeout_seconds: 10
                retry_schedule:
                - 60
                - 600
                jitter: 0
                disable_after: 10
                disable_on_gone: true
                catch_up: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Update a profile
    patch:
      operationId: profiles_partial_update
      description: Changes only the fields that you send, for every endpoint that
        uses the profile.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this profile.
        required: true
        example: github-style
      tags:
      - profiles
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PatchedProfileRequest'
            example:
              timeout_seconds: 20
      security:
      - apiKey: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Profile'
              example:
                name: github-style
                description: ''
                envelope: '{data}'
                headers:
                  X-GitHub-Event: '{type}'
                signatures:
                - header: X-Hub-Signature-256
                  value: sha256={digest}
                timeout_seconds: 20
                retry_schedule:
                - 60
                - 600
                jitter: 0
                disable_after: null
                disable_on_gone: true
                catch_up: false
                builtin: false
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Change some of a profile's fields
    delete:
      operationId: profiles_destroy
      description: A profile that is built in or in use cannot be deleted.
      parameters:
      - in: path
        name: name
        schema:
          type: string
        description: A unique value identifying this profile.
        required: true
        example: github-style
      tags:
      - profiles
      security:
      - apiKey: []
      responses:
        '204':
          description: No response body
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Delete a profile
  /api/v1/recover/:
    post:
      operationId: recover_create
      description: Starts a job that enables the endpoints that were disabled automatically
        in a time range, and sends whatever was not received in it, once. It leaves
        out deliveries that an operator or a transformation skipped, and those that
        were over a quota.
      parameters:
      - in: header
        name: Idempotency-Key
        schema:
          type: string
          maxLength: 255
        description: For 24 hours, a request with the same key gets the first response,
          or a 409 if its body differs.
      tags:
      - recover
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RecoveryRequest'
            example:
              since: '2026-03-02T08:00:00Z'
              until: '2026-03-02T09:30:00Z'
        required: true
      security:
      - apiKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: job_019cade1d5c07fc6bfa1d90e0a3c47f2
                kind: recovery
                status: running
                stage: enabling
                enabled: 0
                queued: 0
                total: 0
                error: ''
                since: '2026-03-02T08:00:00Z'
                until: '2026-03-02T09:30:00Z'
                organization: null
                filters: null
                enable: true
                created_at: '2026-03-02T09:30:00Z'
                finished_at: null
          description: ''
        '400':
          description: The input is wrong; `attr` names the field.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '401':
          description: The API key is missing, unknown, revoked or expired.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '403':
          description: The key's organization or `access` does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '404':
          description: There is no such object for this key.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          description: The object's current state does not allow this.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '413':
          description: The body is too large.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '429':
          description: An organization's key has called too often. See `Retry-After`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
        '503':
          description: The database or a worker is unavailable.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
      summary: Recover from an outage
components:
  schemas:
    AccessEnum:
      enum:
      - full
      - publish
      - read
      - backend
      type: string
      description: |-
        * `full` - Full
        * `publish` - Publish
        * `read` - Read
        * `backend` - Backend
    ActorTypeEnum:
      type: string
      enum:
      - operator_key
      - organization_key
      - admin_user
      - portal_user
      - operator
    ApiKey:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        id:
          type: string
          readOnly: true
        name:
          type: string
          maxLength: 200
        organization:
          type:
          - string
          - 'null'
          description: Leave it empty for an operator's key, which is for all organizations.
        access:
          allOf:
          - $ref: '#/components/schemas/AccessEnum'
          description: |-
            A publish key can only publish events, and a read key can only read. A backend key can publish, make portal links, and create and change organizations, including their plans.

            * `full` - Full
            * `publish` - Publish
            * `read` - Read
            * `backend` - Backend
        hint:
          type: string
          readOnly: true
          description: The key's last characters.
        created_at:
          type: string
          format: date-time
          readOnly: true
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: Without this, the key never expires.
        last_used_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
          description: To within a minute.
      required:
      - created_at
      - hint
      - id
      - last_used_at
      - name
    Attempt:
      type: object
      properties:
        delivery:
          type: string
          format: uuid
          readOnly: true
        number:
          type: integer
          readOnly: true
        succeeded:
          type: boolean
          readOnly: true
        status_code:
          type:
          - integer
          - 'null'
          readOnly: true
        error:
          readOnly: true
          oneOf:
          - $ref: '#/components/schemas/ErrorEnum'
          - $ref: '#/components/schemas/NullEnum'
        error_detail:
          type: string
          readOnly: true
        duration_ms:
          type: integer
          readOnly: true
        response_headers:
          type:
          - object
          - 'null'
          additionalProperties:
            type: string
          readOnly: true
        response_body:
          type: string
          readOnly: true
          description: Its first 4 KiB.
        trigger:
          allOf:
          - $ref: '#/components/schemas/TriggerEnum'
          readOnly: true
        started_at:
          type: string
          format: date-time
          readOnly: true
        method:
          type: string
          readOnly: true
        url:
          type: string
          readOnly: true
        request_headers:
          type: object
          additionalProperties:
            type: string
          readOnly: true
        transformed_body:
          type:
          - string
          - 'null'
          readOnly: true
          description: The body, if a script ran for this attempt. Automatic retries
            repeat it.
        batch_id:
          type:
          - string
          - 'null'
          readOnly: true
          description: The batch that carried it, if one did.
      required:
      - batch_id
      - delivery
      - duration_ms
      - error
      - error_detail
      - method
      - number
      - request_headers
      - response_body
      - response_headers
      - started_at
      - status_code
      - succeeded
      - transformed_body
      - trigger
      - url
    AuditEntry:
      type: object
      properties:
        id:
          type: string
        created_at:
          type: string
          format: date-time
        action:
          type: string
          description: 'The kind of subject and a verb: `endpoint.rotate`.'
        organization:
          type:
          - string
          - 'null'
        subject:
          type:
          - string
          - 'null'
          description: The id of what was acted on.
        subject_name:
          type:
          - string
          - 'null'
        actor_type:
          allOf:
          - $ref: '#/components/schemas/ActorTypeEnum'
          description: To an organization's key, the operator's keys and users are
            all `operator`.
        actor:
          type:
          - string
          - 'null'
          description: An API key's id, or a user.
        actor_name:
          type:
          - string
          - 'null'
          description: An API key's name.
        address:
          type:
          - string
          - 'null'
          description: The IP address of the request.
        changes:
          type: object
          additionalProperties: {}
          description: The `old` and `new` value of each changed field, unless they
            could be secret.
        details:
          type: object
          additionalProperties: {}
          description: The action's arguments and counts.
      required:
      - action
      - actor
      - actor_name
      - actor_type
      - address
      - changes
      - created_at
      - details
      - id
      - organization
      - subject
      - subject_name
    BatchRequest:
      type: object
      properties:
        events:
          type: array
          items:
            $ref: '#/components/schemas/PublishRequest'
      required:
      - events
    BatchResult:
      type: object
      properties:
        results:
          type: array
          items:
            $ref: '#/components/schemas/Event'
      required:
      - results
    BroadcastRequest:
      type: object
      properties:
        type:
          type: string
          minLength: 1
        data:
          description: Any JSON value except null. It arrives as written.
        timestamp:
          type: string
          format: date-time
          description: When the event happened.
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
            pattern: ^[A-Za-z0-9_.:+-]{1,128}$
          maxItems: 10
          description: An endpoint that names channels must share one of these.
        idempotency_key:
          type: string
          minLength: 1
          maxLength: 255
      required:
      - data
      - type
    BulkRetryRequest:
      type: object
      description: 'The filters of the log. None may be empty or null: that would
        retry more than was meant.'
      properties:
        status:
          type: array
          items:
            $ref: '#/components/schemas/DeliveryStatus'
          description: Any of these statuses.
          maxItems: 20
          minItems: 1
        organization:
          type: string
          minLength: 1
          maxLength: 255
        retrying:
          type: boolean
          description: Whether it is pending, and its latest attempt failed.
        endpoint:
          type: string
          minLength: 1
          maxLength: 255
        event:
          type: string
          minLength: 1
          maxLength: 255
        batch:
          type: string
          minLength: 1
          description: The `batch_id` of one of its attempts.
          maxLength: 255
        event_type:
          type: string
          minLength: 1
          maxLength: 255
        error:
          $ref: '#/components/schemas/ErrorEnum'
        status_code:
          type: string
          minLength: 1
          description: The latest attempt's HTTP status, such as `503`, or a class
            such as `5xx`.
        search:
          type: string
          minLength: 1
          description: A string in the event's `data`, in any letter case.
        channel:
          type: string
          minLength: 1
          description: One of the event's channels.
        since:
          type: string
          format: date-time
        until:
          type: string
          format: date-time
    ConnectorEnum:
      enum:
      - slack
      - discord
      - teams
      - none
      type: string
      description: |-
        * `slack` - slack
        * `discord` - discord
        * `teams` - teams
        * `none` - none
    Delivery:
      type: object
      properties:
        id:
          type: string
          format: uuid
          readOnly: true
        event:
          type: string
          readOnly: true
        event_type:
          type: string
          readOnly: true
        endpoint:
          type: string
          readOnly: true
        organization:
          type: string
          readOnly: true
        status:
          allOf:
          - $ref: '#/components/schemas/DeliveryStatus'
          readOnly: true
        retrying:
          type: boolean
          description: Whether it is pending, and its latest attempt failed.
          readOnly: true
        reason:
          readOnly: true
          oneOf:
          - $ref: '#/components/schemas/ReasonEnum'
          - $ref: '#/components/schemas/NullEnum'
        script_error:
          type:
          - string
          - 'null'
          readOnly: true
          description: Why the transformation failed.
        is_test:
          type: boolean
          readOnly: true
        attempt_count:
          type: integer
          readOnly: true
        status_code:
          type:
          - integer
          - 'null'
          readOnly: true
          description: Of the latest attempt.
        error:
          readOnly: true
          oneOf:
          - $ref: '#/components/schemas/ErrorEnum'
          - $ref: '#/components/schemas/NullEnum'
        created_at:
          type: string
          format: date-time
          readOnly: true
          description: When the event was fanned out.
        next_attempt_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        finished_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
      required:
      - attempt_count
      - created_at
      - endpoint
      - error
      - event
      - event_type
      - finished_at
      - id
      - is_test
      - next_attempt_at
      - organization
      - reason
      - retrying
      - script_error
      - status
      - status_code
    DeliveryDetail:
      type: object
      properties:
        id:
          type: string
          format: uuid
          readOnly: true
        event:
          type: string
          readOnly: true
        event_type:
          type: string
          readOnly: true
        endpoint:
          type: string
          readOnly: true
        organization:
          type: string
          readOnly: true
        status:
          allOf:
          - $ref: '#/components/schemas/DeliveryStatus'
          readOnly: true
        retrying:
          type: boolean
          description: Whether it is pending, and its latest attempt failed.
          readOnly: true
        reason:
          readOnly: true
          oneOf:
          - $ref: '#/components/schemas/ReasonEnum'
          - $ref: '#/components/schemas/NullEnum'
        script_error:
          type:
          - string
          - 'null'
          readOnly: true
          description: Why the transformation failed.
        is_test:
          type: boolean
          readOnly: true
        attempt_count:
          type: integer
          readOnly: true
        status_code:
          type:
          - integer
          - 'null'
          readOnly: true
          description: Of the latest attempt.
        error:
          readOnly: true
          oneOf:
          - $ref: '#/components/schemas/ErrorEnum'
          - $ref: '#/components/schemas/NullEnum'
        created_at:
          type: string
          format: date-time
          readOnly: true
          description: When the event was fanned out.
        next_attempt_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        finished_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        attempts:
          type: array
          items:
            $ref: '#/components/schemas/Attempt'
          readOnly: true
      required:
      - attempt_count
      - attempts
      - created_at
      - endpoint
      - error
      - event
      - event_type
      - finished_at
      - id
      - is_test
      - next_attempt_at
      - organization
      - reason
      - retrying
      - script_error
      - status
      - status_code
    DeliveryStatus:
      enum:
      - pending
      - succeeded
      - failed
      - skipped
      type: string
      description: |-
        * `pending` - Pending
        * `succeeded` - Succeeded
        * `failed` - Failed
        * `skipped` - Skipped
    Endpoint:
      type: object
      description: A move from an Ed25519 profile to an HMAC one makes a secret, which
        is shown this once.
      properties:
        id:
          type: string
          readOnly: true
        url:
          type: string
          description: Required for the kind `http`.
          maxLength: 2052
        kind:
          type: string
          description: '`http`, or another installed kind. An organization''s key
            may choose only those that are offered to it. It cannot be changed.'
        config:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Other kinds have this for a `url`.
        credentials:
          type: object
          additionalProperties: {}
          description: Those of another kind. Send a mask back to keep its value.
        connector:
          description: |-
            The chat service that gets a readable message. Null recognizes it from a new URL, and `none` keeps that URL an ordinary endpoint. A connector's URL is masked: send that back to keep it.

            * `slack` - slack
            * `discord` - discord
            * `teams` - teams
            * `none` - none
          oneOf:
          - $ref: '#/components/schemas/ConnectorEnum'
          - $ref: '#/components/schemas/NullEnum'
        description:
          type: string
          maxLength: 1000
        organization:
          type: string
          description: The default is the key's organization, or `default` for an
            operator unless the installation requires one.
        events:
          type: array
          items:
            type: string
          description: Event type names, or patterns such as `token.*`. `!token.used`
            excludes a type. The default is `["*"]`.
        profile:
          type: string
          description: The default is the organization's `default_profile`, or the
            installation's.
        public_key:
          type:
          - string
          - 'null'
          readOnly: true
          description: Null unless the profile signs with Ed25519.
        public_keys:
          type: array
          items:
            type: string
          readOnly: true
          description: '`public_key`, and then each older one that is in its grace
            period.'
        headers:
          type: object
          additionalProperties:
            type: string
          description: Masked when read. Send the mask back to keep a value.
        oauth2:
          type:
          - object
          - 'null'
          required:
          - token_url
          - client_id
          - client_secret
          properties:
            token_url:
              type: string
            client_id:
              type: string
            client_secret:
              type: string
            scope:
              type: string
            audience:
              type: string
            resource:
              type: string
            auth_method:
              type: string
              enum:
              - client_secret_basic
              - client_secret_post
              default: client_secret_basic
          description: OAuth2 client credentials. The secret is masked when read;
            send the mask back to keep it. Null removes it.
        client_certificate:
          type:
          - object
          - 'null'
          required:
          - certificate
          properties:
            certificate:
              type: string
              description: PEM, with any intermediate certificates.
            private_key:
              type: string
              description: Unencrypted PEM, unless `certificate` holds it.
            subject:
              type: string
              readOnly: true
            issuer:
              type: string
              readOnly: true
            expires_at:
              type: string
              readOnly: true
              format: date-time
          description: A certificate for mutual TLS. The private key is masked when
            read; send the mask back to keep it. Null removes it.
        ca_certificate:
          type:
          - string
          - 'null'
          description: The certificate authorities to trust for this receiver, as
            PEM. They replace the public ones.
        certificates_expire_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        timeout_seconds:
          type:
          - integer
          - 'null'
          maximum: 60
          minimum: 1
          description: Leave it empty for the profile's timeout.
        retry_schedule:
          type:
          - array
          - 'null'
          items:
            type: number
            minimum: 0
          description: Seconds to wait before each retry. Null uses the profile's
            schedule.
        success_statuses:
          type:
          - array
          - 'null'
          items:
            type: integer
            minimum: 200
            maximum: 599
          description: Statuses that count as delivered, in addition to 2xx. No redirect
            is followed.
        rate_limit:
          type:
          - number
          - 'null'
          format: double
          maximum: 100000
          minimum: 0.001
          description: Requests per second at most.
        ordered:
          type: boolean
          description: Send one at a time, in the order in which events were accepted.
        batch:
          type:
          - object
          - 'null'
          properties:
            max_events:
              type: integer
              minimum: 1
              maximum: 1000
              default: 100
            max_wait_seconds:
              type: number
              minimum: 0
              maximum: 300
              default: 1
            max_bytes:
              type: integer
              minimum: 1000
              maximum: 4000000
              default: 1000000
          description: Send several events in one request. Null sends each in its
            own.
        filter:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Only events whose data matches this filter are sent.
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
            pattern: ^[A-Za-z0-9_.:+-]{1,128}$
          maxItems: 10
          description: Only events on one of these channels are sent. Null means every
            event.
        metadata:
          type: object
          additionalProperties: {}
        transformation:
          type:
          - string
          - 'null'
          description: JavaScript that defines `handler(webhook)`. Null removes it.
            It is masked for keys that may not write it.
        enabled:
          type: boolean
          readOnly: true
        health:
          allOf:
          - $ref: '#/components/schemas/HealthEnum'
          readOnly: true
        disabled_reason:
          type:
          - string
          - 'null'
          readOnly: true
        paused:
          type: boolean
          readOnly: true
          description: Whether deliveries wait, for its own or its organization's
            pause.
        pause:
          oneOf:
          - $ref: '#/components/schemas/Pause'
          - type: 'null'
          readOnly: true
        verification:
          type:
          - string
          - 'null'
          readOnly: true
          description: '`pending`, `challenge`, `handshake` or `vouched`. Null if
            none was needed.'
        verification_error:
          type:
          - string
          - 'null'
          readOnly: true
          description: Why the latest verification failed.
        verified_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        allowed_rate:
          type:
          - number
          - 'null'
          format: double
          readOnly: true
          description: Requests per second that the handshake agreed to.
        consecutive_failures:
          type: integer
          readOnly: true
        last_success_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        last_error:
          type:
          - string
          - 'null'
          readOnly: true
        grace_ends_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When the last of the old secrets stops signing, if any still
            does.
          readOnly: true
        created_at:
          type: string
          format: date-time
          readOnly: true
      required:
      - allowed_rate
      - certificates_expire_at
      - consecutive_failures
      - created_at
      - disabled_reason
      - enabled
      - grace_ends_at
      - health
      - id
      - last_error
      - last_success_at
      - pause
      - paused
      - public_key
      - public_keys
      - verification
      - verification_error
      - verified_at
    EndpointRequest:
      type: object
      description: A move from an Ed25519 profile to an HMAC one makes a secret, which
        is shown this once.
      properties:
        url:
          type: string
          minLength: 1
          description: Required for the kind `http`.
          maxLength: 2052
        kind:
          type: string
          minLength: 1
          description: '`http`, or another installed kind. An organization''s key
            may choose only those that are offered to it. It cannot be changed.'
        config:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Other kinds have this for a `url`.
        credentials:
          type: object
          additionalProperties: {}
          description: Those of another kind. Send a mask back to keep its value.
        connector:
          description: |-
            The chat service that gets a readable message. Null recognizes it from a new URL, and `none` keeps that URL an ordinary endpoint. A connector's URL is masked: send that back to keep it.

            * `slack` - slack
            * `discord` - discord
            * `teams` - teams
            * `none` - none
          oneOf:
          - $ref: '#/components/schemas/ConnectorEnum'
          - $ref: '#/components/schemas/NullEnum'
        description:
          type: string
          maxLength: 1000
        organization:
          type: string
          minLength: 1
          description: The default is the key's organization, or `default` for an
            operator unless the installation requires one.
        events:
          type: array
          items:
            type: string
          description: Event type names, or patterns such as `token.*`. `!token.used`
            excludes a type. The default is `["*"]`.
        profile:
          type: string
          minLength: 1
          description: The default is the organization's `default_profile`, or the
            installation's.
        secret:
          type: string
          writeOnly: true
          minLength: 1
          description: It can be given only when the endpoint is created. Rotate it
            to change it.
        headers:
          type: object
          additionalProperties:
            type: string
          description: Masked when read. Send the mask back to keep a value.
        oauth2:
          type:
          - object
          - 'null'
          required:
          - token_url
          - client_id
          - client_secret
          properties:
            token_url:
              type: string
            client_id:
              type: string
            client_secret:
              type: string
            scope:
              type: string
            audience:
              type: string
            resource:
              type: string
            auth_method:
              type: string
              enum:
              - client_secret_basic
              - client_secret_post
              default: client_secret_basic
          description: OAuth2 client credentials. The secret is masked when read;
            send the mask back to keep it. Null removes it.
        client_certificate:
          type:
          - object
          - 'null'
          required:
          - certificate
          properties:
            certificate:
              type: string
              description: PEM, with any intermediate certificates.
            private_key:
              type: string
              description: Unencrypted PEM, unless `certificate` holds it.
            subject:
              type: string
              readOnly: true
            issuer:
              type: string
              readOnly: true
            expires_at:
              type: string
              readOnly: true
              format: date-time
          description: A certificate for mutual TLS. The private key is masked when
            read; send the mask back to keep it. Null removes it.
        ca_certificate:
          type:
          - string
          - 'null'
          description: The certificate authorities to trust for this receiver, as
            PEM. They replace the public ones.
        timeout_seconds:
          type:
          - integer
          - 'null'
          maximum: 60
          minimum: 1
          description: Leave it empty for the profile's timeout.
        retry_schedule:
          type:
          - array
          - 'null'
          items:
            type: number
            minimum: 0
          description: Seconds to wait before each retry. Null uses the profile's
            schedule.
        success_statuses:
          type:
          - array
          - 'null'
          items:
            type: integer
            minimum: 200
            maximum: 599
          description: Statuses that count as delivered, in addition to 2xx. No redirect
            is followed.
        rate_limit:
          type:
          - number
          - 'null'
          format: double
          maximum: 100000
          minimum: 0.001
          description: Requests per second at most.
        ordered:
          type: boolean
          description: Send one at a time, in the order in which events were accepted.
        batch:
          type:
          - object
          - 'null'
          properties:
            max_events:
              type: integer
              minimum: 1
              maximum: 1000
              default: 100
            max_wait_seconds:
              type: number
              minimum: 0
              maximum: 300
              default: 1
            max_bytes:
              type: integer
              minimum: 1000
              maximum: 4000000
              default: 1000000
          description: Send several events in one request. Null sends each in its
            own.
        filter:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Only events whose data matches this filter are sent.
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
            pattern: ^[A-Za-z0-9_.:+-]{1,128}$
          maxItems: 10
          description: Only events on one of these channels are sent. Null means every
            event.
        metadata:
          type: object
          additionalProperties: {}
        transformation:
          type:
          - string
          - 'null'
          description: JavaScript that defines `handler(webhook)`. Null removes it.
            It is masked for keys that may not write it.
    Error:
      type: object
      properties:
        type:
          type: string
          description: validation_error, client_error or server_error.
        errors:
          type: array
          items:
            $ref: '#/components/schemas/ErrorDetail'
      required:
      - errors
      - type
    ErrorDetail:
      type: object
      properties:
        code:
          type: string
        detail:
          type: string
        attr:
          type:
          - string
          - 'null'
      required:
      - attr
      - code
      - detail
    ErrorEnum:
      enum:
      - dns
      - connect
      - tls
      - timeout
      - blocked
      - protocol
      - status
      - oauth2
      - unverified
      type: string
      description: |-
        * `dns` - The host name could not be resolved
        * `connect` - The connection failed or was dropped
        * `tls` - The TLS handshake or certificate failed
        * `timeout` - No response came in time
        * `blocked` - The address is not allowed
        * `protocol` - The response was not valid HTTP
        * `status` - The response was not a 2xx status
        * `oauth2` - No OAuth2 token could be obtained
        * `unverified` - The response did not verify the URL
    Event:
      type: object
      properties:
        id:
          type: string
        type:
          type: string
        organization:
          type: string
        status:
          $ref: '#/components/schemas/EventStatus'
        timestamp:
          type: string
          format: date-time
        created_at:
          type: string
          format: date-time
        deliver_at:
          type:
          - string
          - 'null'
          format: date-time
        endpoint_ids:
          type:
          - array
          - 'null'
          items:
            type: string
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
        endpoint_count:
          type:
          - integer
          - 'null'
          description: How many endpoints it was published to. Null until it is due.
        idempotency_key:
          type:
          - string
          - 'null'
        is_test:
          type: boolean
      required:
      - channels
      - created_at
      - deliver_at
      - endpoint_count
      - endpoint_ids
      - id
      - idempotency_key
      - is_test
      - organization
      - status
      - timestamp
      - type
    EventDetail:
      type: object
      properties:
        id:
          type: string
        type:
          type: string
        organization:
          type: string
        status:
          $ref: '#/components/schemas/EventStatus'
        timestamp:
          type: string
          format: date-time
        created_at:
          type: string
          format: date-time
        deliver_at:
          type:
          - string
          - 'null'
          format: date-time
        endpoint_ids:
          type:
          - array
          - 'null'
          items:
            type: string
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
        endpoint_count:
          type:
          - integer
          - 'null'
          description: How many endpoints it was published to. Null until it is due.
        idempotency_key:
          type:
          - string
          - 'null'
        is_test:
          type: boolean
        data: {}
      required:
      - channels
      - created_at
      - data
      - deliver_at
      - endpoint_count
      - endpoint_ids
      - id
      - idempotency_key
      - is_test
      - organization
      - status
      - timestamp
      - type
    EventStatus:
      enum:
      - published
      - scheduled
      - cancelled
      type: string
      description: |-
        * `published` - published
        * `scheduled` - scheduled
        * `cancelled` - cancelled
    EventType:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9_:-]+([./][A-Za-z0-9_:-]+)*$
          maxLength: 128
        description:
          type: string
          maxLength: 10000
        category:
          type: string
          maxLength: 100
        severity:
          $ref: '#/components/schemas/SeverityEnum'
        schema:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: A JSON Schema that data must satisfy.
        example:
          type:
          - object
          - array
          - string
          - number
          - boolean
          - 'null'
          description: The data of a test message.
        message_template:
          type: string
          description: 'What chat services show, such as: Invoice {data.number} was
            paid. Without one, they show the description and the main fields.'
          maxLength: 2000
        high_volume:
          type: boolean
          description: Warns those who subscribe.
        archived:
          type: boolean
          description: It can no longer be published, and keeps its history.
        builtin:
          type: boolean
          readOnly: true
      required:
      - builtin
      - name
    EventTypeRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9_:-]+([./][A-Za-z0-9_:-]+)*$
          maxLength: 128
        description:
          type: string
          maxLength: 10000
        category:
          type: string
          maxLength: 100
        severity:
          $ref: '#/components/schemas/SeverityEnum'
        schema:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: A JSON Schema that data must satisfy.
        example:
          type:
          - object
          - array
          - string
          - number
          - boolean
          - 'null'
          description: The data of a test message.
        message_template:
          type: string
          description: 'What chat services show, such as: Invoice {data.number} was
            paid. Without one, they show the description and the main fields.'
          maxLength: 2000
        high_volume:
          type: boolean
          description: Warns those who subscribe.
        archived:
          type: boolean
          description: It can no longer be published, and keeps its history.
      required:
      - name
    HealthEnum:
      enum:
      - healthy
      - unhealthy
      - disabled
      type: string
      description: |-
        * `healthy` - healthy
        * `unhealthy` - unhealthy
        * `disabled` - disabled
    Job:
      type: object
      properties:
        id:
          type: string
          readOnly: true
        kind:
          allOf:
          - $ref: '#/components/schemas/KindEnum'
          readOnly: true
        status:
          allOf:
          - $ref: '#/components/schemas/JobStatusEnum'
          readOnly: true
        stage:
          readOnly: true
          oneOf:
          - $ref: '#/components/schemas/StageEnum'
          - $ref: '#/components/schemas/NullEnum'
        enabled:
          type: integer
          readOnly: true
          description: Endpoints enabled so far.
        queued:
          type: integer
          readOnly: true
          description: Deliveries queued so far, or organizations a broadcast reached.
        total:
          type: integer
          readOnly: true
          description: Deliveries found so far, or organizations a broadcast covers.
        error:
          type: string
          readOnly: true
          description: Why it failed.
        since:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        until:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
          description: For a recovery with none, when it had enabled its endpoints.
        organization:
          type:
          - string
          - 'null'
          readOnly: true
        filters:
          type:
          - object
          - 'null'
          additionalProperties: {}
          readOnly: true
          description: The other filters of a bulk retry or a replay, or what a broadcast
            sends.
        enable:
          type: boolean
          readOnly: true
        created_at:
          type: string
          format: date-time
          readOnly: true
        finished_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
      required:
      - created_at
      - enable
      - enabled
      - error
      - filters
      - finished_at
      - id
      - kind
      - organization
      - queued
      - since
      - stage
      - status
      - total
      - until
    JobStatusEnum:
      enum:
      - running
      - finished
      - failed
      - cancelled
      type: string
      description: |-
        * `running` - Running
        * `finished` - Finished
        * `failed` - Failed
        * `cancelled` - Cancelled
    KindEnum:
      enum:
      - recovery
      - retry
      - replay
      - broadcast
      type: string
      description: |-
        * `recovery` - Recovery
        * `retry` - Retry
        * `replay` - Replay
        * `broadcast` - Broadcast
    NewApiKey:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        id:
          type: string
          readOnly: true
        name:
          type: string
          maxLength: 200
        organization:
          type:
          - string
          - 'null'
          description: Leave it empty for an operator's key, which is for all organizations.
        access:
          allOf:
          - $ref: '#/components/schemas/AccessEnum'
          description: |-
            A publish key can only publish events, and a read key can only read. A backend key can publish, make portal links, and create and change organizations, including their plans.

            * `full` - Full
            * `publish` - Publish
            * `read` - Read
            * `backend` - Backend
        hint:
          type: string
          readOnly: true
          description: The key's last characters.
        created_at:
          type: string
          format: date-time
          readOnly: true
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: Without this, the key never expires.
        last_used_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
          description: To within a minute.
        key:
          type: string
          readOnly: true
          description: The key is shown only in this response.
      required:
      - created_at
      - hint
      - id
      - key
      - last_used_at
      - name
    NewApiKeyRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 200
        organization:
          type:
          - string
          - 'null'
          minLength: 1
          description: Leave it empty for an operator's key, which is for all organizations.
        access:
          allOf:
          - $ref: '#/components/schemas/AccessEnum'
          description: |-
            A publish key can only publish events, and a read key can only read. A backend key can publish, make portal links, and create and change organizations, including their plans.

            * `full` - Full
            * `publish` - Publish
            * `read` - Read
            * `backend` - Backend
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: Without this, the key never expires.
      required:
      - name
    NewEndpoint:
      type: object
      description: A move from an Ed25519 profile to an HMAC one makes a secret, which
        is shown this once.
      properties:
        id:
          type: string
          readOnly: true
        url:
          type: string
          description: Required for the kind `http`.
          maxLength: 2052
        kind:
          type: string
          description: '`http`, or another installed kind. An organization''s key
            may choose only those that are offered to it. It cannot be changed.'
        config:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Other kinds have this for a `url`.
        credentials:
          type: object
          additionalProperties: {}
          description: Those of another kind. Send a mask back to keep its value.
        connector:
          description: |-
            The chat service that gets a readable message. Null recognizes it from a new URL, and `none` keeps that URL an ordinary endpoint. A connector's URL is masked: send that back to keep it.

            * `slack` - slack
            * `discord` - discord
            * `teams` - teams
            * `none` - none
          oneOf:
          - $ref: '#/components/schemas/ConnectorEnum'
          - $ref: '#/components/schemas/NullEnum'
        description:
          type: string
          maxLength: 1000
        organization:
          type: string
          description: The default is the key's organization, or `default` for an
            operator unless the installation requires one.
        events:
          type: array
          items:
            type: string
          description: Event type names, or patterns such as `token.*`. `!token.used`
            excludes a type. The default is `["*"]`.
        profile:
          type: string
          description: The default is the organization's `default_profile`, or the
            installation's.
        secret:
          type:
          - string
          - 'null'
          description: Generated unless given. Shown once. Under an Ed25519 profile,
            it may be given as a private key (`whsk_…`), and is null in the response.
        public_key:
          type:
          - string
          - 'null'
          readOnly: true
          description: Null unless the profile signs with Ed25519.
        public_keys:
          type: array
          items:
            type: string
          readOnly: true
          description: '`public_key`, and then each older one that is in its grace
            period.'
        headers:
          type: object
          additionalProperties:
            type: string
          description: Masked when read. Send the mask back to keep a value.
        oauth2:
          type:
          - object
          - 'null'
          required:
          - token_url
          - client_id
          - client_secret
          properties:
            token_url:
              type: string
            client_id:
              type: string
            client_secret:
              type: string
            scope:
              type: string
            audience:
              type: string
            resource:
              type: string
            auth_method:
              type: string
              enum:
              - client_secret_basic
              - client_secret_post
              default: client_secret_basic
          description: OAuth2 client credentials. The secret is masked when read;
            send the mask back to keep it. Null removes it.
        client_certificate:
          type:
          - object
          - 'null'
          required:
          - certificate
          properties:
            certificate:
              type: string
              description: PEM, with any intermediate certificates.
            private_key:
              type: string
              description: Unencrypted PEM, unless `certificate` holds it.
            subject:
              type: string
              readOnly: true
            issuer:
              type: string
              readOnly: true
            expires_at:
              type: string
              readOnly: true
              format: date-time
          description: A certificate for mutual TLS. The private key is masked when
            read; send the mask back to keep it. Null removes it.
        ca_certificate:
          type:
          - string
          - 'null'
          description: The certificate authorities to trust for this receiver, as
            PEM. They replace the public ones.
        certificates_expire_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        timeout_seconds:
          type:
          - integer
          - 'null'
          maximum: 60
          minimum: 1
          description: Leave it empty for the profile's timeout.
        retry_schedule:
          type:
          - array
          - 'null'
          items:
            type: number
            minimum: 0
          description: Seconds to wait before each retry. Null uses the profile's
            schedule.
        success_statuses:
          type:
          - array
          - 'null'
          items:
            type: integer
            minimum: 200
            maximum: 599
          description: Statuses that count as delivered, in addition to 2xx. No redirect
            is followed.
        rate_limit:
          type:
          - number
          - 'null'
          format: double
          maximum: 100000
          minimum: 0.001
          description: Requests per second at most.
        ordered:
          type: boolean
          description: Send one at a time, in the order in which events were accepted.
        batch:
          type:
          - object
          - 'null'
          properties:
            max_events:
              type: integer
              minimum: 1
              maximum: 1000
              default: 100
            max_wait_seconds:
              type: number
              minimum: 0
              maximum: 300
              default: 1
            max_bytes:
              type: integer
              minimum: 1000
              maximum: 4000000
              default: 1000000
          description: Send several events in one request. Null sends each in its
            own.
        filter:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Only events whose data matches this filter are sent.
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
            pattern: ^[A-Za-z0-9_.:+-]{1,128}$
          maxItems: 10
          description: Only events on one of these channels are sent. Null means every
            event.
        metadata:
          type: object
          additionalProperties: {}
        transformation:
          type:
          - string
          - 'null'
          description: JavaScript that defines `handler(webhook)`. Null removes it.
            It is masked for keys that may not write it.
        enabled:
          type: boolean
          readOnly: true
        health:
          allOf:
          - $ref: '#/components/schemas/HealthEnum'
          readOnly: true
        disabled_reason:
          type:
          - string
          - 'null'
          readOnly: true
        paused:
          type: boolean
          readOnly: true
          description: Whether deliveries wait, for its own or its organization's
            pause.
        pause:
          oneOf:
          - $ref: '#/components/schemas/Pause'
          - type: 'null'
          readOnly: true
        verification:
          type:
          - string
          - 'null'
          readOnly: true
          description: '`pending`, `challenge`, `handshake` or `vouched`. Null if
            none was needed.'
        verification_error:
          type:
          - string
          - 'null'
          readOnly: true
          description: Why the latest verification failed.
        verified_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        allowed_rate:
          type:
          - number
          - 'null'
          format: double
          readOnly: true
          description: Requests per second that the handshake agreed to.
        consecutive_failures:
          type: integer
          readOnly: true
        last_success_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        last_error:
          type:
          - string
          - 'null'
          readOnly: true
        grace_ends_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When the last of the old secrets stops signing, if any still
            does.
          readOnly: true
        created_at:
          type: string
          format: date-time
          readOnly: true
        polling_key:
          type:
          - string
          - 'null'
          readOnly: true
          description: For the kind `polling`. It is shown this once.
      required:
      - allowed_rate
      - certificates_expire_at
      - consecutive_failures
      - created_at
      - disabled_reason
      - enabled
      - grace_ends_at
      - health
      - id
      - last_error
      - last_success_at
      - pause
      - paused
      - polling_key
      - public_key
      - public_keys
      - verification
      - verification_error
      - verified_at
    NewEndpointRequest:
      type: object
      description: A move from an Ed25519 profile to an HMAC one makes a secret, which
        is shown this once.
      properties:
        url:
          type: string
          minLength: 1
          description: Required for the kind `http`.
          maxLength: 2052
        kind:
          type: string
          minLength: 1
          description: '`http`, or another installed kind. An organization''s key
            may choose only those that are offered to it. It cannot be changed.'
        config:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Other kinds have this for a `url`.
        credentials:
          type: object
          additionalProperties: {}
          description: Those of another kind. Send a mask back to keep its value.
        connector:
          description: |-
            The chat service that gets a readable message. Null recognizes it from a new URL, and `none` keeps that URL an ordinary endpoint. A connector's URL is masked: send that back to keep it.

            * `slack` - slack
            * `discord` - discord
            * `teams` - teams
            * `none` - none
          oneOf:
          - $ref: '#/components/schemas/ConnectorEnum'
          - $ref: '#/components/schemas/NullEnum'
        description:
          type: string
          maxLength: 1000
        organization:
          type: string
          minLength: 1
          description: The default is the key's organization, or `default` for an
            operator unless the installation requires one.
        events:
          type: array
          items:
            type: string
          description: Event type names, or patterns such as `token.*`. `!token.used`
            excludes a type. The default is `["*"]`.
        profile:
          type: string
          minLength: 1
          description: The default is the organization's `default_profile`, or the
            installation's.
        secret:
          type:
          - string
          - 'null'
          minLength: 1
          description: Generated unless given. Shown once. Under an Ed25519 profile,
            it may be given as a private key (`whsk_…`), and is null in the response.
        headers:
          type: object
          additionalProperties:
            type: string
          description: Masked when read. Send the mask back to keep a value.
        oauth2:
          type:
          - object
          - 'null'
          required:
          - token_url
          - client_id
          - client_secret
          properties:
            token_url:
              type: string
            client_id:
              type: string
            client_secret:
              type: string
            scope:
              type: string
            audience:
              type: string
            resource:
              type: string
            auth_method:
              type: string
              enum:
              - client_secret_basic
              - client_secret_post
              default: client_secret_basic
          description: OAuth2 client credentials. The secret is masked when read;
            send the mask back to keep it. Null removes it.
        client_certificate:
          type:
          - object
          - 'null'
          required:
          - certificate
          properties:
            certificate:
              type: string
              description: PEM, with any intermediate certificates.
            private_key:
              type: string
              description: Unencrypted PEM, unless `certificate` holds it.
            subject:
              type: string
              readOnly: true
            issuer:
              type: string
              readOnly: true
            expires_at:
              type: string
              readOnly: true
              format: date-time
          description: A certificate for mutual TLS. The private key is masked when
            read; send the mask back to keep it. Null removes it.
        ca_certificate:
          type:
          - string
          - 'null'
          description: The certificate authorities to trust for this receiver, as
            PEM. They replace the public ones.
        timeout_seconds:
          type:
          - integer
          - 'null'
          maximum: 60
          minimum: 1
          description: Leave it empty for the profile's timeout.
        retry_schedule:
          type:
          - array
          - 'null'
          items:
            type: number
            minimum: 0
          description: Seconds to wait before each retry. Null uses the profile's
            schedule.
        success_statuses:
          type:
          - array
          - 'null'
          items:
            type: integer
            minimum: 200
            maximum: 599
          description: Statuses that count as delivered, in addition to 2xx. No redirect
            is followed.
        rate_limit:
          type:
          - number
          - 'null'
          format: double
          maximum: 100000
          minimum: 0.001
          description: Requests per second at most.
        ordered:
          type: boolean
          description: Send one at a time, in the order in which events were accepted.
        batch:
          type:
          - object
          - 'null'
          properties:
            max_events:
              type: integer
              minimum: 1
              maximum: 1000
              default: 100
            max_wait_seconds:
              type: number
              minimum: 0
              maximum: 300
              default: 1
            max_bytes:
              type: integer
              minimum: 1000
              maximum: 4000000
              default: 1000000
          description: Send several events in one request. Null sends each in its
            own.
        filter:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Only events whose data matches this filter are sent.
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
            pattern: ^[A-Za-z0-9_.:+-]{1,128}$
          maxItems: 10
          description: Only events on one of these channels are sent. Null means every
            event.
        metadata:
          type: object
          additionalProperties: {}
        transformation:
          type:
          - string
          - 'null'
          description: JavaScript that defines `handler(webhook)`. Null removes it.
            It is masked for keys that may not write it.
    NullEnum:
      type: 'null'
    Organization:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        id:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 128
        name:
          type: string
          maxLength: 200
        email:
          description: Told when an endpoint is disabled.
          oneOf:
          - type: string
            format: email
            maxLength: 254
          - type: string
            maxLength: 0
        plan:
          type:
          - string
          - 'null'
        default_profile:
          type:
          - string
          - 'null'
          description: The profile of its new endpoints. Leave it empty for the default
            profile.
        paused:
          type: boolean
          readOnly: true
          description: Whether deliveries wait, for its own or its organization's
            pause.
        pause:
          oneOf:
          - $ref: '#/components/schemas/Pause'
          - type: 'null'
          readOnly: true
        created_at:
          type: string
          format: date-time
          readOnly: true
      required:
      - created_at
      - id
      - pause
      - paused
    OrganizationAtRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        id:
          type: string
          minLength: 1
          description: If it is given, it must be the id in the path.
        name:
          type: string
          maxLength: 200
        email:
          description: Told when an endpoint is disabled.
          oneOf:
          - type: string
            format: email
            maxLength: 254
          - type: string
            maxLength: 0
        plan:
          type:
          - string
          - 'null'
          minLength: 1
        default_profile:
          type:
          - string
          - 'null'
          minLength: 1
          description: The profile of its new endpoints. Leave it empty for the default
            profile.
    OrganizationRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        id:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 128
        name:
          type: string
          maxLength: 200
        email:
          description: Told when an endpoint is disabled.
          oneOf:
          - type: string
            format: email
            maxLength: 254
          - type: string
            maxLength: 0
        plan:
          type:
          - string
          - 'null'
          minLength: 1
        default_profile:
          type:
          - string
          - 'null'
          minLength: 1
          description: The profile of its new endpoints. Leave it empty for the default
            profile.
      required:
      - id
    PaginatedApiKeyList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/ApiKey'
    PaginatedAuditEntryList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/AuditEntry'
    PaginatedDeliveryList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Delivery'
    PaginatedEndpointList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Endpoint'
    PaginatedEventList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Event'
    PaginatedEventTypeList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/EventType'
    PaginatedJobList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Job'
    PaginatedOrganizationList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Organization'
    PaginatedPlanList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Plan'
    PaginatedPortalLoginList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/PortalLogin'
    PaginatedProfileList:
      type: object
      required:
      - results
      properties:
        next:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type:
          - string
          - 'null'
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Profile'
    PatchedEndpointRequest:
      type: object
      description: A move from an Ed25519 profile to an HMAC one makes a secret, which
        is shown this once.
      properties:
        url:
          type: string
          minLength: 1
          description: Required for the kind `http`.
          maxLength: 2052
        kind:
          type: string
          minLength: 1
          description: '`http`, or another installed kind. An organization''s key
            may choose only those that are offered to it. It cannot be changed.'
        config:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Other kinds have this for a `url`.
        credentials:
          type: object
          additionalProperties: {}
          description: Those of another kind. Send a mask back to keep its value.
        connector:
          description: |-
            The chat service that gets a readable message. Null recognizes it from a new URL, and `none` keeps that URL an ordinary endpoint. A connector's URL is masked: send that back to keep it.

            * `slack` - slack
            * `discord` - discord
            * `teams` - teams
            * `none` - none
          oneOf:
          - $ref: '#/components/schemas/ConnectorEnum'
          - $ref: '#/components/schemas/NullEnum'
        description:
          type: string
          maxLength: 1000
        organization:
          type: string
          minLength: 1
          description: The default is the key's organization, or `default` for an
            operator unless the installation requires one.
        events:
          type: array
          items:
            type: string
          description: Event type names, or patterns such as `token.*`. `!token.used`
            excludes a type. The default is `["*"]`.
        profile:
          type: string
          minLength: 1
          description: The default is the organization's `default_profile`, or the
            installation's.
        secret:
          type: string
          writeOnly: true
          minLength: 1
          description: It can be given only when the endpoint is created. Rotate it
            to change it.
        headers:
          type: object
          additionalProperties:
            type: string
          description: Masked when read. Send the mask back to keep a value.
        oauth2:
          type:
          - object
          - 'null'
          required:
          - token_url
          - client_id
          - client_secret
          properties:
            token_url:
              type: string
            client_id:
              type: string
            client_secret:
              type: string
            scope:
              type: string
            audience:
              type: string
            resource:
              type: string
            auth_method:
              type: string
              enum:
              - client_secret_basic
              - client_secret_post
              default: client_secret_basic
          description: OAuth2 client credentials. The secret is masked when read;
            send the mask back to keep it. Null removes it.
        client_certificate:
          type:
          - object
          - 'null'
          required:
          - certificate
          properties:
            certificate:
              type: string
              description: PEM, with any intermediate certificates.
            private_key:
              type: string
              description: Unencrypted PEM, unless `certificate` holds it.
            subject:
              type: string
              readOnly: true
            issuer:
              type: string
              readOnly: true
            expires_at:
              type: string
              readOnly: true
              format: date-time
          description: A certificate for mutual TLS. The private key is masked when
            read; send the mask back to keep it. Null removes it.
        ca_certificate:
          type:
          - string
          - 'null'
          description: The certificate authorities to trust for this receiver, as
            PEM. They replace the public ones.
        timeout_seconds:
          type:
          - integer
          - 'null'
          maximum: 60
          minimum: 1
          description: Leave it empty for the profile's timeout.
        retry_schedule:
          type:
          - array
          - 'null'
          items:
            type: number
            minimum: 0
          description: Seconds to wait before each retry. Null uses the profile's
            schedule.
        success_statuses:
          type:
          - array
          - 'null'
          items:
            type: integer
            minimum: 200
            maximum: 599
          description: Statuses that count as delivered, in addition to 2xx. No redirect
            is followed.
        rate_limit:
          type:
          - number
          - 'null'
          format: double
          maximum: 100000
          minimum: 0.001
          description: Requests per second at most.
        ordered:
          type: boolean
          description: Send one at a time, in the order in which events were accepted.
        batch:
          type:
          - object
          - 'null'
          properties:
            max_events:
              type: integer
              minimum: 1
              maximum: 1000
              default: 100
            max_wait_seconds:
              type: number
              minimum: 0
              maximum: 300
              default: 1
            max_bytes:
              type: integer
              minimum: 1000
              maximum: 4000000
              default: 1000000
          description: Send several events in one request. Null sends each in its
            own.
        filter:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: Only events whose data matches this filter are sent.
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
            pattern: ^[A-Za-z0-9_.:+-]{1,128}$
          maxItems: 10
          description: Only events on one of these channels are sent. Null means every
            event.
        metadata:
          type: object
          additionalProperties: {}
        transformation:
          type:
          - string
          - 'null'
          description: JavaScript that defines `handler(webhook)`. Null removes it.
            It is masked for keys that may not write it.
    PatchedEventTypeRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9_:-]+([./][A-Za-z0-9_:-]+)*$
          maxLength: 128
        description:
          type: string
          maxLength: 10000
        category:
          type: string
          maxLength: 100
        severity:
          $ref: '#/components/schemas/SeverityEnum'
        schema:
          type:
          - object
          - 'null'
          additionalProperties: {}
          description: A JSON Schema that data must satisfy.
        example:
          type:
          - object
          - array
          - string
          - number
          - boolean
          - 'null'
          description: The data of a test message.
        message_template:
          type: string
          description: 'What chat services show, such as: Invoice {data.number} was
            paid. Without one, they show the description and the main fields.'
          maxLength: 2000
        high_volume:
          type: boolean
          description: Warns those who subscribe.
        archived:
          type: boolean
          description: It can no longer be published, and keeps its history.
    PatchedOrganizationRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        id:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 128
        name:
          type: string
          maxLength: 200
        email:
          description: Told when an endpoint is disabled.
          oneOf:
          - type: string
            format: email
            maxLength: 254
          - type: string
            maxLength: 0
        plan:
          type:
          - string
          - 'null'
          minLength: 1
        default_profile:
          type:
          - string
          - 'null'
          minLength: 1
          description: The profile of its new endpoints. Leave it empty for the default
            profile.
    PatchedPlanRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 64
        max_endpoints:
          type:
          - integer
          - 'null'
          maximum: 1000000000
          minimum: 0
          description: Leave it empty for no limit. With 0, the plan has no webhooks.
        daily_deliveries:
          type:
          - integer
          - 'null'
          maximum: 1000000000
          minimum: 0
          description: The day is UTC's, and retries do not count. Leave it empty
            for no limit.
        offers:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The kinds of endpoint besides `http` that its organizations
            may set up, and `batch` for batches. Null follows the installation's setting.
    PatchedProfileRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 64
        description:
          type: string
          maxLength: 10000
        envelope:
          description: The body, with placeholders.
        headers:
          type: object
          additionalProperties:
            type: string
        signatures:
          type: array
          items:
            type: object
            additionalProperties: {}
        timeout_seconds:
          type: integer
          maximum: 60
          minimum: 1
        retry_schedule:
          type: array
          items:
            type: number
            minimum: 0
        jitter:
          type: number
          format: double
          maximum: 1
          minimum: 0
          description: Each delay grows by up to this fraction, at random.
        disable_after:
          type:
          - integer
          - 'null'
          maximum: 32767
          minimum: 1
          description: Failed deliveries in a row that disable an endpoint. Empty
            means no limit.
        disable_on_gone:
          type: boolean
          title: Disable on 410
          description: A 410 response disables the endpoint. Otherwise it is retried
            like any failure.
        catch_up:
          type: boolean
          description: When a failing endpoint succeeds again, its retrying deliveries
            are sent early.
    Pause:
      type: object
      properties:
        of:
          type: string
          readOnly: true
          description: 'What was paused: `endpoint` or `organization`.'
        since:
          type: string
          format: date-time
          readOnly: true
        by_operator:
          type: boolean
          readOnly: true
          description: If so, only an operator can resume it.
        by:
          type:
          - string
          - 'null'
          readOnly: true
          description: The user's or key's name. An organization's key is not told
            an operator's.
      required:
      - by
      - by_operator
      - of
      - since
    Plan:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 64
        max_endpoints:
          type:
          - integer
          - 'null'
          maximum: 1000000000
          minimum: 0
          description: Leave it empty for no limit. With 0, the plan has no webhooks.
        daily_deliveries:
          type:
          - integer
          - 'null'
          maximum: 1000000000
          minimum: 0
          description: The day is UTC's, and retries do not count. Leave it empty
            for no limit.
        offers:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The kinds of endpoint besides `http` that its organizations
            may set up, and `batch` for batches. Null follows the installation's setting.
      required:
      - name
    PlanRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 64
        max_endpoints:
          type:
          - integer
          - 'null'
          maximum: 1000000000
          minimum: 0
          description: Leave it empty for no limit. With 0, the plan has no webhooks.
        daily_deliveries:
          type:
          - integer
          - 'null'
          maximum: 1000000000
          minimum: 0
          description: The day is UTC's, and retries do not count. Leave it empty
            for no limit.
        offers:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The kinds of endpoint besides `http` that its organizations
            may set up, and `batch` for batches. Null follows the installation's setting.
      required:
      - name
    PollRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        acknowledge:
          type: array
          items:
            type: string
            format: uuid
          description: The ids of results that have been handled. Repeating one does
            no harm.
          maxItems: 1000
        limit:
          type: integer
          maximum: 1000
          minimum: 0
          default: 100
          description: The most results to return. With 0, the call only acknowledges.
        wait_seconds:
          type: number
          format: double
          maximum: 60
          minimum: 0
          default: 0.0
          description: How long to wait if there is nothing. If the server cannot
            wait, its empty response has a `Retry-After` header.
        lease_seconds:
          type: number
          format: double
          maximum: 3600
          minimum: 1
          default: 30.0
          description: A result that is not acknowledged in this time is returned
            again.
    Polled:
      type: object
      properties:
        id:
          type: string
          format: uuid
          description: The delivery's id, to acknowledge it by.
        headers:
          type: object
          additionalProperties:
            type: string
          description: With a signature made just now.
        body:
          type: string
          description: The signature covers its UTF-8 bytes.
      required:
      - body
      - headers
      - id
    PolledPage:
      type: object
      properties:
        results:
          type: array
          items:
            $ref: '#/components/schemas/Polled'
      required:
      - results
    PollingKey:
      type: object
      properties:
        polling_key:
          type: string
          description: It is shown this once.
      required:
      - polling_key
    PortalLink:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        url:
          type: string
          readOnly: true
          description: Works once. Shown only here.
        id:
          type: string
          readOnly: true
        organization:
          type: string
          readOnly: true
        user:
          type: string
          description: Your own id or name for the person, to find and revoke their
            logins by.
          maxLength: 200
        read_only:
          type: boolean
          description: It can look, and change nothing.
        profile:
          type: string
          description: Of the endpoints that it adds, in place of the default.
        link_seconds:
          type: integer
          maximum: 86400
          minimum: 1
          description: How long the link can wait to be opened.
        login_seconds:
          type: integer
          maximum: 604800
          minimum: 1
          description: How long the login lasts once the link is opened.
        created_at:
          type: string
          format: date-time
          readOnly: true
        opened_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        expires_at:
          type: string
          format: date-time
          readOnly: true
          description: The link's end; once it is opened, the login's.
      required:
      - created_at
      - expires_at
      - id
      - opened_at
      - organization
      - url
    PortalLinkRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        user:
          type: string
          description: Your own id or name for the person, to find and revoke their
            logins by.
          maxLength: 200
        read_only:
          type: boolean
          description: It can look, and change nothing.
        profile:
          type: string
          minLength: 1
          description: Of the endpoints that it adds, in place of the default.
        link_seconds:
          type: integer
          maximum: 86400
          minimum: 1
          description: How long the link can wait to be opened.
        login_seconds:
          type: integer
          maximum: 604800
          minimum: 1
          description: How long the login lasts once the link is opened.
    PortalLogin:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        id:
          type: string
          readOnly: true
        organization:
          type: string
          readOnly: true
        user:
          type: string
          description: Your own id or name for the person, to find and revoke their
            logins by.
          maxLength: 200
        read_only:
          type: boolean
          description: It can look, and change nothing.
        profile:
          type: string
          description: Of the endpoints that it adds, in place of the default.
        link_seconds:
          type: integer
          maximum: 86400
          minimum: 1
          description: How long the link can wait to be opened.
        login_seconds:
          type: integer
          maximum: 604800
          minimum: 1
          description: How long the login lasts once the link is opened.
        created_at:
          type: string
          format: date-time
          readOnly: true
        opened_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        expires_at:
          type: string
          format: date-time
          readOnly: true
          description: The link's end; once it is opened, the login's.
      required:
      - created_at
      - expires_at
      - id
      - opened_at
      - organization
    PortalRevocation:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        revoked:
          type: integer
          readOnly: true
      required:
      - revoked
    PortalRevocationRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        user:
          type: string
          writeOnly: true
          minLength: 1
          description: Everyone, if absent.
          maxLength: 200
    Profile:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 64
        description:
          type: string
          maxLength: 10000
        envelope:
          description: The body, with placeholders.
        headers:
          type: object
          additionalProperties:
            type: string
        signatures:
          type: array
          items:
            type: object
            additionalProperties: {}
        timeout_seconds:
          type: integer
          maximum: 60
          minimum: 1
        retry_schedule:
          type: array
          items:
            type: number
            minimum: 0
        jitter:
          type: number
          format: double
          maximum: 1
          minimum: 0
          description: Each delay grows by up to this fraction, at random.
        disable_after:
          type:
          - integer
          - 'null'
          maximum: 32767
          minimum: 1
          description: Failed deliveries in a row that disable an endpoint. Empty
            means no limit.
        disable_on_gone:
          type: boolean
          title: Disable on 410
          description: A 410 response disables the endpoint. Otherwise it is retried
            like any failure.
        catch_up:
          type: boolean
          description: When a failing endpoint succeeds again, its retrying deliveries
            are sent early.
        builtin:
          type: boolean
          readOnly: true
      required:
      - builtin
      - envelope
      - name
      - signatures
    ProfileRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        name:
          type: string
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.:@-]*$
          maxLength: 64
        description:
          type: string
          maxLength: 10000
        envelope:
          description: The body, with placeholders.
        headers:
          type: object
          additionalProperties:
            type: string
        signatures:
          type: array
          items:
            type: object
            additionalProperties: {}
        timeout_seconds:
          type: integer
          maximum: 60
          minimum: 1
        retry_schedule:
          type: array
          items:
            type: number
            minimum: 0
        jitter:
          type: number
          format: double
          maximum: 1
          minimum: 0
          description: Each delay grows by up to this fraction, at random.
        disable_after:
          type:
          - integer
          - 'null'
          maximum: 32767
          minimum: 1
          description: Failed deliveries in a row that disable an endpoint. Empty
            means no limit.
        disable_on_gone:
          type: boolean
          title: Disable on 410
          description: A 410 response disables the endpoint. Otherwise it is retried
            like any failure.
        catch_up:
          type: boolean
          description: When a failing endpoint succeeds again, its retrying deliveries
            are sent early.
      required:
      - envelope
      - name
      - signatures
    PublishRequest:
      type: object
      properties:
        type:
          type: string
          minLength: 1
        data:
          description: Any JSON value except null. It arrives as written.
        organization:
          type: string
          minLength: 1
          description: The default is `default`, unless the installation requires
            one.
        timestamp:
          type: string
          format: date-time
          description: When the event happened.
        endpoint_ids:
          type: array
          items:
            type: string
            minLength: 1
          description: Send it to exactly these endpoints.
        channels:
          type:
          - array
          - 'null'
          items:
            type: string
            pattern: ^[A-Za-z0-9_.:+-]{1,128}$
          maxItems: 10
          description: An endpoint that names channels must share one of these.
        deliver_at:
          type: string
          format: date-time
          description: Send the event at this time.
        idempotency_key:
          type: string
          minLength: 1
          maxLength: 255
      required:
      - data
      - type
    ReasonEnum:
      enum:
      - exhausted
      - gone
      - dead_url
      - missing
      - refused
      - internal_error
      - disabled
      - deleted
      - quota
      - plan
      - manual
      - cancelled
      - script_error
      - expunged
      - unread
      type: string
      description: |-
        * `exhausted` - It ran out of retries
        * `gone` - The endpoint responded with 410 Gone
        * `dead_url` - The chat service no longer accepts the URL
        * `missing` - The destination no longer exists
        * `refused` - The destination can never accept this message
        * `internal_error` - An error in the sender stopped it
        * `disabled` - The endpoint was disabled
        * `deleted` - The endpoint was deleted
        * `quota` - The organization was over its daily quota
        * `plan` - The organization's plan included no webhooks
        * `manual` - It was skipped by hand
        * `cancelled` - The transformation cancelled it
        * `script_error` - The transformation failed
        * `expunged` - The event's data was expunged
        * `unread` - No poll acknowledged it in time
    RecoveryRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        since:
          type: string
          format: date-time
        until:
          type:
          - string
          - 'null'
          format: date-time
          description: The default is now.
        organization:
          type:
          - string
          - 'null'
          minLength: 1
          description: The default is every organization.
        enable:
          type: boolean
          default: true
          description: Whether to enable endpoints that were disabled for failing.
      required:
      - since
    ReplayRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        since:
          type: string
          format: date-time
          writeOnly: true
        until:
          type:
          - string
          - 'null'
          format: date-time
          writeOnly: true
          description: The default is now.
        include_unsent:
          type: boolean
          writeOnly: true
          default: false
          description: Also send the past events that the endpoint's current subscriptions,
            channels and filter match, including those from before it was created.
      required:
      - since
    Replayed:
      type: object
      properties:
        queued:
          type: integer
        job:
          type: string
          description: 'Only if the replay is too long for a request: the job that
            queues the rest.'
      required:
      - queued
    Rotation:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        secret:
          type:
          - string
          - 'null'
          description: Generated unless given. Shown once. Under an Ed25519 profile,
            it may be given as a private key (`whsk_…`), and is null in the response.
        public_key:
          type:
          - string
          - 'null'
          readOnly: true
          description: Null unless the profile signs with Ed25519.
        grace_ends_at:
          type:
          - string
          - 'null'
          format: date-time
          readOnly: true
        note:
          type: string
          readOnly: true
          description: How requests are signed during the grace period.
      required:
      - grace_ends_at
      - note
      - public_key
    RotationRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        grace_seconds:
          type: integer
          maximum: 2592000
          minimum: 0
          writeOnly: true
          default: 86400
        secret:
          type:
          - string
          - 'null'
          minLength: 1
          description: Generated unless given. Shown once. Under an Ed25519 profile,
            it may be given as a private key (`whsk_…`), and is null in the response.
    ScriptError:
      type: object
      properties:
        message:
          type: string
        line:
          type:
          - integer
          - 'null'
      required:
      - line
      - message
    SendRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        endpoint_ids:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 255
          description: Enabled endpoints of the event's organization.
          maxItems: 1000
          minItems: 1
      required:
      - endpoint_ids
    SendResult:
      type: object
      properties:
        results:
          type: array
          items:
            $ref: '#/components/schemas/Delivery'
          description: Each endpoint's delivery.
      required:
      - results
    SeverityEnum:
      enum:
      - info
      - low
      - medium
      - high
      - critical
      type: string
      description: |-
        * `info` - Info
        * `low` - Low
        * `medium` - Medium
        * `high` - High
        * `critical` - Critical
    StageEnum:
      enum:
      - enabling
      - collecting
      - counting
      - finding
      - queueing
      - publishing
      type: string
      description: |-
        * `enabling` - Enabling endpoints
        * `collecting` - Finding the events that disabled endpoints missed
        * `counting` - Counting deliveries
        * `finding` - Finding the deliveries that match
        * `queueing` - Queueing deliveries at each endpoint's pace
        * `publishing` - Publishing to each organization, at the workers' pace
    Stats:
      type: object
      properties:
        since:
          type: string
          format: date-time
        pending:
          type: integer
        retrying:
          type: integer
          description: Of any age, and counted up to 100,000.
        succeeded:
          type: integer
        failed:
          type: integer
        skipped:
          type: integer
        success_rate:
          type:
          - number
          - 'null'
          format: double
          description: From 0 to 1.
        attempts:
          type: integer
        failed_attempts:
          type: integer
        average_duration_ms:
          type:
          - number
          - 'null'
          format: double
        circuit_open:
          type: boolean
          description: True while the endpoint is not responding, and so gets one
            request at a time.
        paused_until:
          type:
          - string
          - 'null'
          format: date-time
          description: The end of a pause that the receiver asked for with Retry-After.
        held_by_pause:
          type: integer
          description: The deliveries that wait for it to be resumed. The count stops
            at 100,000.
        blocked_by:
          type:
          - string
          - 'null'
          format: uuid
          description: The failing delivery that holds up an ordered endpoint's queue.
        last_polled_at:
          type:
          - string
          - 'null'
          format: date-time
          description: For a polling endpoint, to within a minute.
        awaiting_poll:
          type: integer
          description: What a polling endpoint's consumers have not acknowledged,
            up to 100,000.
      required:
      - attempts
      - average_duration_ms
      - awaiting_poll
      - blocked_by
      - circuit_open
      - failed
      - failed_attempts
      - held_by_pause
      - last_polled_at
      - paused_until
      - pending
      - retrying
      - since
      - skipped
      - succeeded
      - success_rate
    TestRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        event_type:
          type:
          - string
          - 'null'
          minLength: 1
          description: The default is `webhook_test`.
    Transformed:
      type: object
      properties:
        method:
          type: string
        url:
          type: string
        headers:
          type: object
          additionalProperties:
            type: string
          description: Signatures and secrets are masked.
        body:
          type: string
      required:
      - body
      - headers
      - method
      - url
    Trial:
      type: object
      properties:
        request:
          oneOf:
          - $ref: '#/components/schemas/Transformed'
          - type: 'null'
          description: What would be sent.
        cancelled:
          type: boolean
        error:
          oneOf:
          - $ref: '#/components/schemas/ScriptError'
          - type: 'null'
        console:
          type: array
          items:
            type: string
          description: The lines of `console.log`.
        warnings:
          type: array
          items:
            type: string
          description: What may not work as the script expects.
      required:
      - cancelled
      - console
      - error
      - request
      - warnings
    TrialInputRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        transformation:
          type: string
          minLength: 1
          description: The default is the endpoint's own.
        event_type:
          type: string
          minLength: 1
          description: Its example is used. The default is `webhook_test`.
        event:
          type: string
          minLength: 1
          description: The id of an event to use instead.
    TriggerEnum:
      enum:
      - automatic
      - manual
      - replay
      - test
      type: string
      description: |-
        * `automatic` - Automatic
        * `manual` - Manual
        * `replay` - Replay
        * `test` - Test
    Usage:
      type: object
      properties:
        plan:
          type:
          - string
          - 'null'
        endpoints:
          type: integer
        max_endpoints:
          type:
          - integer
          - 'null'
        deliveries_today:
          type: integer
        daily_deliveries:
          type:
          - integer
          - 'null'
        remaining:
          type:
          - integer
          - 'null'
        resets_at:
          type: string
          format: date-time
      required:
      - daily_deliveries
      - deliveries_today
      - endpoints
      - max_endpoints
      - plan
      - remaining
      - resets_at
    VouchRequest:
      type: object
      description: Refuses unknown fields. Read-only ones pass, so that an object
        can be sent back.
      properties:
        url:
          type: string
          minLength: 1
          description: If this is given and is not the endpoint's URL, the response
            is a 409.
  securitySchemes:
    apiKey:
      type: http
      scheme: bearer
    pollingKey:
      type: http
      scheme: bearer
