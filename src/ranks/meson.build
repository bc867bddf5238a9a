schedule_sources = files('schedule.c')
briefing_sources = files('briefing.c')
ranks_sources = schedule_sources + briefing_sources + files(
  'coordinator.c',
  'link.c',
  'main.c',
  'member.c',
  'station.c',
)
