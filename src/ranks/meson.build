schedule_sources = files('schedule.c')
ranks_sources = schedule_sources + files(
  'briefing.c',
  'coordinator.c',
  'link.c',
  'main.c',
  'member.c',
  'station.c',
)
