#include "ranks/station.h"

#include "base/numeric.h"

qb_station qb_station_make(qb_link *link, bool (*serve)(void *context), void *context) {
  return (qb_station){.link = link,
                      .told = qb_load_unknown(),
                      .known_best = INFINITY,
                      .serve = serve,
                      .context = context};
}

bool qb_station_turn(qb_station *station) {
  bool served = station->serve(station->context);
  if (!served)
    qb_link_nap(station->link);
  return served;
}

static void *run_courier(void *context) {
  qb_station *station = context;
  while (!station->recalled)
    (void)qb_station_turn(station);
  return NULL;
}

qb_code qb_station_begin(qb_station *station, qb_pool *pool, qb_error *error) {
  station->pool = pool;
  station->clock = qb_watch_start(INFINITY);
  pool->shared = true;
  pool->budget.share = station->link->memory_share;
  if (pool->request.team->asked == 0)
    pool->request.team->asked = station->link->threads;
  if (!qb_thread_start(&station->courier, run_courier, station))
    return qb_out_of_memory(error, "a thread");
  return QB_OK;
}

void qb_station_recall(qb_station *station) {
  station->recalled = true;
  (void)pthread_join(station->courier, NULL);
}

// ---- Loads ----

static int workers_of(const qb_pool *pool) {
  return pool->threads > 0 ? pool->threads : qb_team_size(pool->request.team);
}

static bool is_trading(const qb_pool *pool) {
  return pool->prepared && !pool->halted;
}

static qb_holding holding_of(qb_pool *pool) {
  return (qb_holding){.queue = &pool->queue,
                      .cutoff = qb_pool_cutoff(pool),
                      .free_workers = workers_of(pool) - pool->visiting,
                      .visits = qb_pool_is_below_node_limit(pool),
                      .dives = pool->budget.order == QB_DIVE};
}

qb_load qb_station_look(qb_station *station) {
  qb_pool *pool = station->pool;
  double now = qb_watch_seconds(&station->clock);
  if (pool->visiting > 0)
    station->busy += (now - station->looked_at) * pool->visiting / workers_of(pool);
  station->looked_at = now;
  if (!is_trading(pool))
    return qb_load_unknown();
  qb_holding holding = holding_of(pool);
  return qb_load_of(&holding);
}

bool qb_station_is_due(const qb_station *station, qb_load load, bool news) {
  return station->looked_at - station->told_at >=
         qb_report_delay(station->told, load, news, station->link->ranks);
}

void qb_station_tell(qb_station *station, qb_load load) {
  station->told = load;
  station->told_at = station->looked_at;
}

void qb_station_fail(const qb_station *station) {
  station->pool->out_of_memory = true;
  qb_pool_halt(station->pool, QB_STATUS_MEMORY_LIMIT);
}

// ---- Gifts ----

int64_t qb_station_give(qb_station *station, double below, qb_bytes *gift) {
  qb_pool *pool = station->pool;
  if (!is_trading(pool))
    return 0;
  qb_holding holding = holding_of(pool);
  qb_packed *nodes[QB_LARGEST_GIFT];
  size_t count = qb_choose_gift(&holding, below, nodes);
  qb_tally copies = {0};
  bool packed = true;
  for (size_t k = 0; k < count; k++) {
    qb_packed_put(nodes[k], true, gift);
    packed &= !gift->failed && (station->link->rank > 0 || qb_tally_add(&copies, nodes[k]));
  }
  packed = packed && qb_tally_apply(&pool->away, &copies);
  qb_tally_free(&copies);
  for (size_t k = 0; k < count; k++)
    if (packed)
      qb_packed_free(nodes[k]);
    else
      qb_queue_push(&pool->queue, nodes[k]);
  if (packed)
    return (int64_t)count;
  qb_bytes_free(gift);
  qb_station_fail(station);
  return 0;
}

static bool take_node(const qb_station *station, qb_cursor *gift) {
  qb_pool *pool = station->pool;
  qb_packed *node = qb_packed_get(gift, true, &pool->whole);
  if (!node || !qb_queue_reserve(&pool->queue, 1 + (size_t)pool->visiting) ||
      (station->link->rank == 0 && !qb_tally_strike(&pool->away, node))) {
    qb_packed_free(node);
    return false;
  }
  qb_queue_push(&pool->queue, node);
  return true;
}

void qb_station_take(qb_station *station, qb_cursor *gift) {
  station->gifts++;
  station->told = qb_load_unknown();
  while (gift->left > 0 && !station->pool->halted)
    if (!take_node(station, gift))
      qb_station_fail(station);
  if (!station->pool->halted)
    (void)qb_pool_call_worker(station->pool);
}

// ---- Points ----

static size_t point_size(const qb_pool *pool) {
  return (size_t)pool->request.problem->variables * sizeof(double);
}

void qb_station_put_point(qb_station *station, bool wanted, qb_bytes *bytes) {
  const qb_incumbent *incumbent = &station->pool->incumbent;
  double value = wanted ? incumbent->value : INFINITY;
  qb_bytes_put_number(bytes, value);
  if (value < INFINITY)
    qb_bytes_put(bytes, incumbent->x, point_size(station->pool));
  station->known_best = qb_min(station->known_best, value);
}

// The finder has verified it. Its value is taken over too, so that all ranks get the same cutoff.
void qb_station_get_point(qb_station *station, bool of_ray, qb_cursor *cursor) {
  qb_pool *pool = station->pool;
  double value = qb_cursor_number(cursor);
  if (value == INFINITY)
    return;
  bool taken = !pool->unbounded && (of_ray || value < pool->incumbent.value);
  qb_cursor_copy(cursor, taken ? pool->incumbent.x : NULL, point_size(pool));
  if (taken)
    pool->best = pool->incumbent.value = value;
}
