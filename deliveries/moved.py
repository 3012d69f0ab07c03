"""The paths and names of earlier releases, and where they are now."""

from webhooks.aliases import Aliases, now_in, relocated

TOP, ENGINE, SNIPPETS = "deliveries", "deliveries.engine", "deliveries.portal.snippets"
PORTAL, QUEUE, OUTAGES = "deliveries.portal", "deliveries.queue", "deliveries.outages"
HTTP, CHAT = "deliveries.destinations.http", "deliveries.destinations.chat"
MODULES = {
    ENGINE: None,
    SNIPPETS: "deliveries.snippets",
    **relocated(TOP, "deliveries.actions", "endpoint_tests resending"),
    **relocated(TOP, "deliveries.cleanup", "erasure retention"),
    **relocated(TOP, "deliveries.counters", "statistics=summaries tallying=tallies"),
    **relocated(TOP, "deliveries.monitoring", "holdups=delays metrics=prometheus status=readiness"),
    **relocated(TOP, "deliveries.queue", "recovery=repair skipping"),
    **relocated(TOP, "deliveries.sending", "retry=backoff"),
    **relocated(TOP, "deliveries.waking", "broker notices wakeups"),
    **relocated(TOP, "deliveries.wire", "rendering signing"),
    **relocated(TOP, "deliveries.worker", "lifecycle sweeping"),
    **relocated(ENGINE, "deliveries.outbound", "waiting=loop"),
    **relocated(ENGINE, "deliveries.queue", "choosing=selection clock cycle health lanes leases"),
    **relocated(ENGINE, "deliveries.queue", "pacing quota rates=rate_limits recording"),
    **relocated(ENGINE, "deliveries.queue", "room=capacity"),
    **relocated(ENGINE, "deliveries.sending", "attempting claims senders"),
    **relocated(ENGINE, "deliveries.worker", "dispatcher logs renewal"),
    **relocated("deliveries.outbound", "deliveries.outbound", "exchange=sockets reading=internals"),
    "deliveries.outbound.flights": "deliveries.outbound.shared_work",
    "deliveries.admin.export": "deliveries.search.spreadsheet",
    "deliveries.admin.transformations": "deliveries.admin.extensions",
    **relocated(PORTAL, PORTAL, "auditing=guards authentication=actions checks=layouts"),
    **relocated(PORTAL, PORTAL, "notices=flash views.audit_log=views.reference"),
    **relocated("deliveries.forms", "deliveries.search", "conditions log retrying spreadsheet"),
    **relocated(QUEUE, OUTAGES, "crowd=detection outages=periods votes"),
    **relocated(QUEUE, HTTP, "proofs"),
    **relocated("deliveries.sending", HTTP, "authenticating challenging"),
    **relocated(TOP, "deliveries.destinations", "queue.chat=chat sending.chatting=chat"),
    **relocated(TOP, "deliveries.destinations", "wire.chat=chat wire.chat.rendering=chat"),
    **relocated("deliveries.wire.chat", CHAT, "discord escaping messages slack teams"),
    **relocated("deliveries.wire.chat", CHAT, "verdicts=responses"),
    **relocated(SNIPPETS, "deliveries.snippets", "go libraries node php python recipe ruby"),
    **relocated(SNIPPETS, "deliveries.snippets", "templates wording"),
}
NAMES = {
    CHAT: now_in("deliveries.sending.kinds", "adapt=load"),
    f"{CHAT}.responses": {"Verdict": "Meaning"},
    f"{HTTP}.authenticating": now_in(f"{OUTAGES}.silence", "OWN_FAULTS"),
    f"{OUTAGES}.detection": now_in(f"{OUTAGES}.silence", "PROXY_STATUSES is_silence"),
    f"{OUTAGES}.votes": {"Witness": "Ballot"},
    "deliveries.sending.attempting": now_in(f"{HTTP}.verdicts", "GONE"),
    "deliveries.sending.preparing": {"Prepared": "Message"},
    "deliveries.actions.missed": {"Place": "Cursor"},
    "deliveries.actions.recovery.preparing": now_in(
        "deliveries.fanout", "Made=Created UNLESS_MADE=UNLESS_STORED"
    ),
    "deliveries.actions.recovery.scope": {"MEANT": "DELIBERATE_SKIPS"},
    "deliveries.actions.resending": {"Line": "Requeue"}
    | now_in("deliveries.actions.replays", "CHUNK replay")
    | now_in("deliveries.fanout", "Created"),
    "deliveries.admin.extensions": {"WithTransformations": "EndpointAdmin"},
    "deliveries.counters.summaries": now_in(
        "deliveries.counters.periods", "ENDPOINT_PERIODS PERIODS"
    ),
    "deliveries.forms.past_events": {"Ticks": "CheckboxList"},
    "deliveries.guide.editions": {"Kept": "PeriodCache"},
    "deliveries.jobs.replaying": now_in("deliveries.jobs.matches", "EVENT_PREFIX"),
    "deliveries.jobs.retrying": now_in(
        "deliveries.jobs.matches", "LOOK_AHEAD note=note_deliveries take"
    ),
    "deliveries.monitoring.delays": {"Holdups": "Delays"},
    "deliveries.monitoring.readiness": now_in(
        "deliveries.monitoring.backlog", "OLDEST PENDING Backlog backlog=measure_backlog"
    ),
    "deliveries.monitoring.writability": {"Bounded": "TimedRead"},
    "deliveries.outbound.connections": {"Channel": "SocketAdapter"},
    "deliveries.outbound.internals": now_in(
        "deliveries.outbound.connections", "MAX_BYTES BoundedReader"
    )
    | now_in("deliveries.outbound.heads", "KEPT_HEADERS=KEPT_OF_FAILURES MAX_LINE"),
    "deliveries.outbound.resolving": {"Name": "CachedName"},
    "deliveries.outbound.shared_work": {"Flight": "SharedWork"},
    "deliveries.outbound.sockets": now_in("deliveries.outbound.replies", "Failure"),
    "deliveries.portal.flash": {"Notice": "FlashMessage"},
    "deliveries.portal.views.reference": {"listing": "audit_log"},
    "deliveries.queue.capacity": {"Room": "Capacity"},
    "deliveries.queue.health": {
        "Verdicts": "HealthUpdates",
        "Verdicts.disable_the_hopeless": "disable_failing",
    },
    "deliveries.queue.pacing": {
        "INITIAL_WIDTH": "INITIAL_CONCURRENCY",
        "MAX_COOLING": "MAX_PROBE_INTERVAL",
        "STRIKES_TO_TRIP": "FAILURES_TO_OPEN_CIRCUIT",
        "LaneRow.strikes": "failures",
        "LaneRow.width": "concurrency",
    }
    | now_in(f"{HTTP}.verdicts", "SLOW_DOWN SUCCESSES UNAVAILABLE"),
    "deliveries.queue.selection": {
        "FRONT": "CANDIDATES",
        "MAKE_WAY": "DEFERRAL",
        "Turn": "Selection",
    },
    "deliveries.queue.skipping": {"IN_LINE": "QUEUED"}
    | now_in("deliveries.actions.cancelling", "skip_one"),
    "deliveries.search.log": {"delivery_alternatives": "LOG.alternatives"},
    "deliveries.search.spreadsheet": now_in("webhooks.search.scans", "CHUNK=BATCH"),
    "deliveries.sending.claims": {"DeliveryRow.frame": "envelope", "Sent.frame": "envelope"}
    | now_in("deliveries.queue.endpoints", "ENDPOINTS load_endpoints"),
    "deliveries.snippets.recipe": now_in("deliveries.snippets.templates", "DECODABLE DER_START"),
    "deliveries.waking.wakeups": {"Messenger": "WakeupPublisher"},
    "deliveries.wire.rendering": {"Renderer.frame": "envelope"},
    "deliveries.worker.heartbeat": {"Pulse": "HeartbeatThread"},
    "deliveries.worker.lifecycle": now_in("deliveries.worker.heartbeat", "logger"),
    "deliveries.worker.sender.messages": {"Call": "TaskMessage"},
}
ALIASES = Aliases(MODULES, NAMES)
ALIASES.install()
