# A machine shop on two shifts: 25 machines, 12 people, an oven, assemblies and 200 orders over four weeks.
# The data is made up. This file is what `retakt import` makes of the tables that `retakt init --tables` writes.
format: retakt-plant/1
name: machine-shop
time_unit: min
start: '2027-03-08T06:00:00'
timezone: Europe/Berlin
calendars:
  Early:
    open:
    - days: [mon, tue, wed, thu, fri]
      from: '06:00'
      to: '14:00'
    closed: ['2027-03-26', '2027-03-29']
  Late:
    open:
    - days: [mon, tue, wed, thu, fri]
      from: '14:00'
      to: '22:00'
    closed: ['2027-03-26', '2027-03-29']
  Early + Late:
    open:
    - days: [mon, tue, wed, thu, fri]
      from: '06:00'
      to: '14:00'
    - days: [mon, tue, wed, thu, fri]
      from: '14:00'
      to: '22:00'
    closed: ['2027-03-26', '2027-03-29']
resources:
  Saw1: {calendar: Early + Late}
  Saw2: {calendar: Early + Late}
  Lathe1:
    set_up_for: bar
    setup:
      '*': {bar: 45, chuck: 30, centres: 40}
      bar: {centres: 25}
      centres: {bar: 30}
    setup_by: Setting
    calendar: Early + Late
  Lathe2:
    set_up_for: chuck
    setup:
      '*': {bar: 45, chuck: 30, centres: 40}
      bar: {centres: 25}
      centres: {bar: 30}
    setup_by: Setting
    calendar: Early + Late
  Lathe3:
    set_up_for: centres
    setup:
      '*': {bar: 45, chuck: 30, centres: 40}
      bar: {centres: 25}
      centres: {bar: 30}
    setup_by: Setting
    calendar: Early + Late
  ManualLathe: {calendar: Early + Late}
  Mill1:
    set_up_for: vice
    setup:
      '*': {vice: 20, plate: 40, indexer: 50}
    setup_by: Setting
    calendar: Early + Late
  Mill2:
    set_up_for: plate
    setup:
      '*': {vice: 20, plate: 40, indexer: 50}
    setup_by: Setting
    calendar: Early + Late
  Mill3:
    set_up_for: vice
    setup:
      '*': {vice: 20, plate: 40, indexer: 50}
    setup_by: Setting
    calendar: Early + Late
  FiveAxis:
    set_up_for: tombstone
    setup:
      '*': {tombstone: 60, pallet: 35}
    setup_by: Setting
    calendar: Early + Late
  Drill1: {calendar: Early + Late}
  Drill2: {calendar: Early + Late}
  Hobber:
    set_up_for: fine
    setup:
      fine: {coarse: 50}
      coarse: {fine: 40}
    calendar: Early + Late
  WireEDM: {calendar: Early + Late}
  Oven: {batch: 4, calendar: Early + Late}
  Grinder1: {calendar: Early + Late}
  Grinder2: {calendar: Early + Late}
  FlatGrinder: {calendar: Early + Late}
  Washer: {calendar: Early + Late}
  Deburr1: {calendar: Early + Late}
  Deburr2: {calendar: Early + Late}
  CMM: {calendar: Early + Late}
  Press: {calendar: Early + Late}
  Bench1: {calendar: Early + Late}
  Bench2: {calendar: Early + Late}
  Turner1: {calendar: Early}
  Miller1: {calendar: Early}
  Machinist1: {calendar: Early}
  Setter1: {calendar: Early}
  Finisher1: {calendar: Early}
  Fitter1: {calendar: Early}
  Turner2: {calendar: Late}
  Miller2: {calendar: Late}
  Machinist2: {calendar: Late}
  Setter2: {calendar: Late}
  Finisher2: {calendar: Late}
  Fitter2: {calendar: Late}
pools:
  Saws: [Saw1, Saw2]
  Drills: [Drill1, Drill2]
  Grinders: [Grinder1, Grinder2]
  Deburr benches: [Deburr1, Deburr2]
  Benches: [Bench1, Bench2]
  Turning: [Turner1, Machinist1, Turner2, Machinist2, Setter2]
  Sawing: [Turner1, Miller2, Finisher2]
  Grinding: [Turner1, Finisher1, Machinist2, Finisher2]
  Milling: [Miller1, Machinist1, Setter1, Miller2, Setter2]
  Drilling: [Miller1, Fitter1, Machinist2]
  Deburring: [Miller1, Finisher1, Fitter1, Finisher2, Fitter2]
  Hobbing: [Machinist1, Turner2]
  Inspection: [Machinist1, Fitter1, Fitter2]
  Setting: [Setter1, Setter2]
  Eroding: [Setter1, Miller2]
  Hardening: [Finisher1, Finisher2]
  Assembly: [Fitter1, Miller2, Fitter2]
parts:
  Drive shaft:
  - use: [Saws, Sawing]
    time: 10
    time_each: 1.9
    id: '10'
  - one_of:
    - use: [Lathe2, Turning]
      time: 0
      time_each: 23
      family: centres
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 23
      family: centres
      attended: 90
      id: '20-Lathe3'
  - one_of:
    - use: [Mill1, Milling]
      time: 0
      time_each: 12
      family: indexer
      id: '30-Mill1'
    - use: [Mill3, Milling]
      time: 0
      time_each: 12
      family: indexer
      id: '30-Mill3'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '50'
  - {wait: 120}
  - use: [Grinders, Grinding]
    time: 25
    time_each: 10
    id: '60'
  - use: [CMM, Inspection]
    time: 10
    time_each: 1.4
    when_closed: avoid
    id: '70'
  Pump shaft:
  - use: [Saws, Sawing]
    time: 10
    time_each: 1.9
    id: '10'
  - one_of:
    - use: [Lathe2, Turning]
      time: 0
      time_each: 16
      family: centres
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 16
      family: centres
      attended: 90
      id: '20-Lathe3'
  - one_of:
    - use: [Mill1, Milling]
      time: 0
      time_each: 11
      family: indexer
      id: '30-Mill1'
    - use: [Mill3, Milling]
      time: 0
      time_each: 11
      family: indexer
      id: '30-Mill3'
  - use: [Grinders, Grinding]
    time: 25
    time_each: 9
    id: '40'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '50'
  - use: [CMM, Inspection]
    time: 10
    time_each: 1.6
    when_closed: avoid
    id: '60'
  Spindle:
  - use: [Saws, Sawing]
    time: 10
    time_each: 4.2
    id: '10'
  - one_of:
    - use: [Lathe2, Turning]
      time: 0
      time_each: 51
      family: centres
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 51
      family: centres
      attended: 90
      id: '20-Lathe3'
  - use: [Drills, Drilling]
    time: 15
    time_each: 9
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '50'
  - {wait: 120}
  - use: [Grinders, Grinding]
    time: 25
    time_each: 21
    id: '60'
  - use: [CMM, Inspection]
    time: 10
    time_each: 4.4
    when_closed: avoid
    id: '70'
  Pin:
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 5.4
      family: bar
      attended: 90
      id: '10-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 5.4
      family: bar
      attended: 90
      id: '10-Lathe2'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '20'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '30'
  - {wait: 120}
  - use: [Grinders, Grinding]
    time: 25
    time_each: 1.4
    id: '40'
  Bush:
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 10
      family: bar
      attended: 90
      id: '10-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 10
      family: bar
      attended: 90
      id: '10-Lathe2'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 1.3
    id: '20'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '30'
  Spacer:
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 6.3
      family: bar
      attended: 90
      id: '10-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 6.3
      family: bar
      attended: 90
      id: '10-Lathe2'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 0.9
    id: '20'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '30'
  - {wait: 2880}
  Flange:
  - use: [Saws, Sawing]
    time: 10
    time_each: 1.1
    id: '10'
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 20
      family: chuck
      attended: 90
      id: '20-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 20
      family: chuck
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 20
      family: chuck
      attended: 90
      id: '20-Lathe3'
  - use: [Drills, Drilling]
    time: 15
    time_each: 4.4
    id: '30'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 2.5
    id: '40'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '50'
  - {wait: 2880}
  - use: [CMM, Inspection]
    time: 10
    time_each: 1.5
    when_closed: avoid
    id: '70'
  Pulley:
  - use: [Saws, Sawing]
    time: 10
    time_each: 2.7
    id: '10'
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 39
      family: chuck
      attended: 90
      id: '20-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 39
      family: chuck
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 39
      family: chuck
      attended: 90
      id: '20-Lathe3'
  - one_of:
    - use: [Mill1, Milling]
      time: 0
      time_each: 12
      family: indexer
      id: '30-Mill1'
    - use: [Mill3, Milling]
      time: 0
      time_each: 12
      family: indexer
      id: '30-Mill3'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 4.2
    id: '40'
  - use: [CMM, Inspection]
    time: 10
    time_each: 2
    when_closed: avoid
    id: '50'
  Roller:
  - use: [Saws, Sawing]
    time: 10
    time_each: 11
    id: '10'
  - use: [ManualLathe, Turning]
    time: 20
    time_each: 51
    id: '20'
  - use: [Drills, Drilling]
    time: 15
    time_each: 22
    id: '30'
  - use: [Grinders, Grinding]
    time: 25
    time_each: 34
    id: '40'
  - use: [CMM, Inspection]
    time: 10
    time_each: 6.7
    when_closed: avoid
    id: '50'
  Sprocket:
  - use: [Saws, Sawing]
    time: 10
    time_each: 2.5
    id: '10'
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 22
      family: chuck
      attended: 90
      id: '20-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 22
      family: chuck
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 22
      family: chuck
      attended: 90
      id: '20-Lathe3'
  - use: [Hobber, Hobbing]
    time: 0
    time_each: 23
    family: coarse
    attended: 60
    id: '30'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 3.3
    id: '40'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '50'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '60'
  - {wait: 120}
  - use: [CMM, Inspection]
    time: 10
    time_each: 2
    when_closed: avoid
    id: '70'
  Ring gear:
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 36
      family: chuck
      attended: 90
      id: '10-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 36
      family: chuck
      attended: 90
      id: '10-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 36
      family: chuck
      attended: 90
      id: '10-Lathe3'
  - use: [Hobber, Hobbing]
    time: 0
    time_each: 42
    family: coarse
    attended: 60
    id: '20'
  - use: [Drills, Drilling]
    time: 15
    time_each: 12
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '50'
  - {wait: 120}
  - use: [FlatGrinder, Grinding]
    time: 15
    time_each: 15
    id: '60'
  - use: [CMM, Inspection]
    time: 10
    time_each: 3.2
    when_closed: avoid
    id: '70'
  Bracket:
  - use: [Saws, Sawing]
    time: 10
    time_each: 1.5
    id: '10'
  - one_of:
    - use: [Mill1, Milling]
      time: 0
      time_each: 9
      family: vice
      id: '20-Mill1'
    - use: [Mill2, Milling]
      time: 0
      time_each: 9
      family: vice
      id: '20-Mill2'
    - use: [Mill3, Milling]
      time: 0
      time_each: 9
      family: vice
      id: '20-Mill3'
  - use: [Drills, Drilling]
    time: 15
    time_each: 2.6
    id: '30'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 2.6
    id: '40'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '50'
  - {wait: 2880}
  Base plate:
  - use: [Saws, Sawing]
    time: 10
    time_each: 5.6
    id: '10'
  - one_of:
    - use: [Mill2, Milling]
      time: 0
      time_each: 39
      family: plate
      id: '20-Mill2'
    - use: [Mill3, Milling]
      time: 0
      time_each: 39
      family: plate
      id: '20-Mill3'
  - use: [Oven, Hardening]
    time: 300
    family: anneal
    attended: 20
    when_closed: run
    id: '30'
  - {wait: 240}
  - use: [FlatGrinder, Grinding]
    time: 15
    time_each: 26
    id: '40'
  - use: [Drills, Drilling]
    time: 15
    time_each: 12
    id: '50'
  - use: [CMM, Inspection]
    time: 10
    time_each: 5
    when_closed: avoid
    id: '60'
  Clamp:
  - use: [Saws, Sawing]
    time: 10
    time_each: 1.3
    id: '10'
  - one_of:
    - use: [Mill1, Milling]
      time: 0
      time_each: 6.8
      family: vice
      id: '20-Mill1'
    - use: [Mill2, Milling]
      time: 0
      time_each: 6.8
      family: vice
      id: '20-Mill2'
    - use: [Mill3, Milling]
      time: 0
      time_each: 6.8
      family: vice
      id: '20-Mill3'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 1.7
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  Manifold:
  - use: [Saws, Sawing]
    time: 10
    time_each: 6
    id: '10'
  - use: [FiveAxis, Milling]
    time: 0
    time_each: 70
    family: pallet
    attended: 45
    when_closed: run
    id: '20'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 8
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - use: [CMM, Inspection]
    time: 10
    time_each: 3.7
    when_closed: avoid
    id: '50'
  Impeller:
  - use: [ManualLathe, Turning]
    time: 20
    time_each: 52
    id: '10'
  - use: [FiveAxis, Milling]
    time: 0
    time_each: 166
    family: pallet
    attended: 45
    when_closed: run
    id: '20'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 26
    id: '30'
  - use: [CMM, Inspection]
    time: 10
    time_each: 6.4
    when_closed: avoid
    id: '40'
  Die insert:
  - use: [Saws, Sawing]
    time: 10
    time_each: 16
    id: '10'
  - one_of:
    - use: [Mill1, Milling]
      time: 0
      time_each: 91
      family: vice
      id: '20-Mill1'
    - use: [Mill2, Milling]
      time: 0
      time_each: 91
      family: vice
      id: '20-Mill2'
    - use: [Mill3, Milling]
      time: 0
      time_each: 91
      family: vice
      id: '20-Mill3'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '30'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '40'
  - {wait: 120}
  - use: [FlatGrinder, Grinding]
    time: 15
    time_each: 57
    id: '50'
  - use: [WireEDM, Eroding]
    time: 30
    time_each: 376
    attended: 40
    when_closed: run
    id: '60'
  - use: [CMM, Inspection]
    time: 10
    time_each: 19
    when_closed: avoid
    id: '70'
  Guide rail:
  - use: [Saws, Sawing]
    time: 10
    time_each: 3.8
    id: '10'
  - one_of:
    - use: [Mill2, Milling]
      time: 0
      time_each: 19
      family: plate
      id: '20-Mill2'
    - use: [Mill3, Milling]
      time: 0
      time_each: 19
      family: plate
      id: '20-Mill3'
  - use: [Drills, Drilling]
    time: 15
    time_each: 8
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '50'
  - {wait: 120}
  - use: [FlatGrinder, Grinding]
    time: 15
    time_each: 13
    id: '60'
  - use: [CMM, Inspection]
    time: 10
    time_each: 2.3
    when_closed: avoid
    id: '70'
  Gear housing:
  - use: [Oven, Hardening]
    time: 300
    family: anneal
    attended: 20
    when_closed: run
    id: '10'
  - {wait: 240}
  - use: [FiveAxis, Milling]
    time: 0
    time_each: 88
    family: tombstone
    attended: 45
    when_closed: run
    id: '20'
  - use: [Drills, Drilling]
    time: 15
    time_each: 17
    id: '30'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 14
    id: '40'
  - use: [CMM, Inspection]
    time: 10
    time_each: 3.9
    when_closed: avoid
    id: '50'
  Gear wheel:
  - use: [Saws, Sawing]
    time: 10
    time_each: 2.4
    id: '10'
  - one_of:
    - use: [Lathe1, Turning]
      time: 0
      time_each: 36
      family: chuck
      attended: 90
      id: '20-Lathe1'
    - use: [Lathe2, Turning]
      time: 0
      time_each: 36
      family: chuck
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 36
      family: chuck
      attended: 90
      id: '20-Lathe3'
  - use: [Hobber, Hobbing]
    time: 0
    time_each: 57
    family: fine
    attended: 60
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '50'
  - {wait: 120}
  - use: [Grinders, Grinding]
    time: 25
    time_each: 12
    id: '60'
  - use: [CMM, Inspection]
    time: 10
    time_each: 3.4
    when_closed: avoid
    id: '70'
  Pinion shaft:
  - use: [Saws, Sawing]
    time: 10
    time_each: 9
    id: '10'
  - one_of:
    - use: [Lathe2, Turning]
      time: 0
      time_each: 73
      family: centres
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 73
      family: centres
      attended: 90
      id: '20-Lathe3'
  - use: [Hobber, Hobbing]
    time: 0
    time_each: 113
    family: fine
    attended: 60
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '50'
  - {wait: 120}
  - use: [Grinders, Grinding]
    time: 25
    time_each: 30
    id: '60'
  - use: [CMM, Inspection]
    time: 10
    time_each: 5.5
    when_closed: avoid
    id: '70'
  Cylinder body:
  - use: [Saws, Sawing]
    time: 10
    time_each: 3.2
    id: '10'
  - use: [FiveAxis, Milling]
    time: 0
    time_each: 54
    family: tombstone
    attended: 45
    when_closed: run
    id: '20'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 7
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  Piston rod:
  - use: [Saws, Sawing]
    time: 10
    time_each: 3.9
    id: '10'
  - one_of:
    - use: [Lathe2, Turning]
      time: 0
      time_each: 53
      family: centres
      attended: 90
      id: '20-Lathe2'
    - use: [Lathe3, Turning]
      time: 0
      time_each: 53
      family: centres
      attended: 90
      id: '20-Lathe3'
  - use: [Grinders, Grinding]
    time: 25
    time_each: 13
    id: '30'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '40'
  - {wait: 2880}
  Vice body:
  - use: [Saws, Sawing]
    time: 10
    time_each: 6.2
    id: '10'
  - one_of:
    - use: [Mill2, Milling]
      time: 0
      time_each: 29
      family: plate
      id: '20-Mill2'
    - use: [Mill3, Milling]
      time: 0
      time_each: 29
      family: plate
      id: '20-Mill3'
  - use: [Drills, Drilling]
    time: 15
    time_each: 14
    id: '30'
  - use: [FlatGrinder, Grinding]
    time: 15
    time_each: 18
    id: '40'
  - use: [Deburr benches, Deburring]
    time: 0
    time_each: 12
    id: '50'
  Vice jaw:
  - use: [Saws, Sawing]
    time: 10
    time_each: 3.2
    id: '10'
  - one_of:
    - use: [Mill1, Milling]
      time: 0
      time_each: 19
      family: vice
      id: '20-Mill1'
    - use: [Mill2, Milling]
      time: 0
      time_each: 19
      family: vice
      id: '20-Mill2'
    - use: [Mill3, Milling]
      time: 0
      time_each: 19
      family: vice
      id: '20-Mill3'
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '30'
  - use: [Oven, Hardening]
    time: 240
    family: harden
    attended: 20
    when_closed: run
    id: '40'
  - {wait: 120}
  - use: [FlatGrinder, Grinding]
    time: 15
    time_each: 11
    id: '50'
  Gearbox:
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '10'
  - use: [Press, Assembly]
    time: 15
    time_each: 16
    id: '20'
  - use: [Benches, Assembly]
    time: 20
    time_each: 102
    id: '30'
  - use: [Benches, Inspection]
    time: 10
    time_each: 15
    id: '40'
  Cylinder:
  - use: [Washer, Deburring]
    time: 25
    attended: 5
    id: '10'
  - use: [Press, Assembly]
    time: 15
    time_each: 9
    id: '20'
  - use: [Benches, Assembly]
    time: 20
    time_each: 53
    id: '30'
  - use: [Benches, Inspection]
    time: 10
    time_each: 10
    id: '40'
  Vice:
  - use: [Benches, Assembly]
    time: 20
    time_each: 71
    id: '10'
  - use: [Benches, Inspection]
    time: 10
    time_each: 12
    id: '20'
objective: tardiness
orders:
- id: '1001'
  part: Manifold
  quantity: 8
  lot_size: 8
  release: '2027-02-24'
  due: '2027-03-03'
  weight: 2
  done: ['10']
  running:
    step: '20'
    left: 45
    use: [FiveAxis, Setter1]
- id: '1002'
  part: Manifold
  quantity: 6
  lot_size: 6
  release: '2027-02-25'
  due: '2027-03-03'
  done: ['10', '20']
- id: '1003'
  part: Pin
  quantity: 100
  lot_size: 100
  release: '2027-02-25'
  due: '2027-03-05'
  running:
    step: '10-Lathe2'
    left: 45
    use: [Lathe2, Turner1]
- id: '1004'
  part: Base plate
  quantity: 8
  lot_size: 8
  release: '2027-02-25'
  due: '2027-03-05'
  done: ['10']
  running:
    step: '20-Mill3'
    left: 45
    use: [Mill3, Miller1]
- id: '1005'
  part: Flange
  quantity: 30
  lot_size: 30
  release: '2027-02-25'
  due: '2027-03-04'
  weight: 2
  done: ['10']
- id: '1006'
  part: Base plate
  quantity: 6
  lot_size: 6
  release: '2027-02-25'
  due: '2027-03-04'
  done: ['10']
- id: '1007'
  part: Roller
  quantity: 4
  lot_size: 4
  release: '2027-02-25'
  due: '2027-03-05'
  weight: 2
  done: ['10', '20', '30']
  running:
    step: '40'
    left: 35
    use: [Grinder1, Finisher1]
- id: '1008'
  part: Bracket
  quantity: 45
  lot_size: 45
  release: '2027-02-25'
  due: '2027-03-08'
  weight: 2
  done: ['10', '20-Mill1', '30']
- id: '1009'
  part: Ring gear
  quantity: 10
  lot_size: 10
  release: '2027-02-26'
  due: '2027-03-04'
  weight: 2
  done: ['10-Lathe1']
  running:
    step: '20'
    left: 20
    use: [Hobber, Machinist1]
- id: '1010'
  part: Drive shaft
  quantity: 10
  lot_size: 10
  release: '2027-02-26'
  due: '2027-03-05'
  done: ['10', '20-Lathe2', '30-Mill3']
- id: '1011'
  part: Sprocket
  quantity: 30
  lot_size: 30
  release: '2027-02-26'
  due: '2027-03-05'
  weight: 2
  done: ['10']
- id: '1012'
  part: Spacer
  quantity: 60
  lot_size: 60
  release: '2027-03-01'
  due: '2027-03-09'
  done: ['10-Lathe1', '20']
- id: '1013'
  part: Pump shaft
  quantity: 40
  lot_size: 40
  release: '2027-03-01'
  due: '2027-03-09'
  done: ['10', '20-Lathe2']
- id: '1014'
  part: Impeller
  quantity: 4
  lot_size: 4
  release: '2027-03-01'
  due: '2027-03-08'
  done: ['10', '20', '30']
- id: '1015'
  part: Spindle
  quantity: 12
  lot_size: 12
  release: '2027-03-01'
  due: '2027-03-08'
  done: ['10', '20-Lathe2']
- id: '1016'
  part: Manifold
  quantity: 10
  lot_size: 10
  release: '2027-03-01'
  due: '2027-03-04'
  weight: 2
  done: ['10', '20']
- id: '1017'
  part: Guide rail
  quantity: 8
  lot_size: 8
  release: '2027-03-02'
  due: '2027-03-05'
  done: ['10']
- id: '1018'
  part: Ring gear
  quantity: 10
  lot_size: 10
  release: '2027-03-02'
  due: '2027-03-08'
  weight: 2
  done: ['10-Lathe1', '20', '30']
- id: '1019'
  part: Die insert
  quantity: 3
  lot_size: 3
  release: '2027-03-02'
  due: '2027-03-09'
  weight: 5
  done: ['10', '20-Mill1', '30']
- id: '1020'
  part: Impeller
  quantity: 6
  lot_size: 6
  release: '2027-03-03'
  due: '2027-03-11'
  weight: 2
  done: ['10']
- id: '1021'
  part: Drive shaft
  quantity: 20
  lot_size: 20
  release: '2027-03-03'
  due: '2027-03-09'
  done: ['10', '20-Lathe2']
- id: '1022'
  part: Drive shaft
  quantity: 10
  lot_size: 10
  release: '2027-03-03'
  due: '2027-03-11'
  weight: 2
  done: ['10']
- id: '1023'
  part: Spacer
  quantity: 100
  lot_size: 100
  release: '2027-03-03'
  due: '2027-03-12'
  weight: 5
  done: ['10-Lathe1', '20']
- id: '1024'
  part: Manifold
  quantity: 8
  lot_size: 8
  release: '2027-03-03'
  due: '2027-03-08'
  done: ['10', '20']
- id: '1025'
  part: Spindle
  quantity: 10
  lot_size: 10
  release: '2027-03-03'
  due: '2027-03-11'
  done: ['10']
- id: '1026'
  part: Spindle
  quantity: 8
  lot_size: 8
  release: '2027-03-04'
  due: '2027-03-12'
  done: ['10', '20-Lathe2']
- id: '1027'
  part: Clamp
  quantity: 50
  lot_size: 50
  release: '2027-03-04'
  due: '2027-03-10'
  done: ['10']
- id: '1028'
  part: Flange
  quantity: 25
  lot_size: 25
  release: '2027-03-04'
  due: '2027-03-12'
  weight: 2
  done: ['10', '20-Lathe1', '30']
- id: '1029'
  part: Spindle
  quantity: 10
  lot_size: 10
  release: '2027-03-04'
  due: '2027-03-12'
  weight: 5
  done: ['10', '20-Lathe2']
- id: '1030'
  part: Clamp
  quantity: 50
  lot_size: 50
  release: '2027-03-04'
  due: '2027-03-11'
  done: ['10', '20-Mill1', '30']
- {id: '1031', part: Gear housing, quantity: 9, lot_size: 9, release: '2027-03-05', due: '2027-03-12'}
- {id: '1032', part: Gear wheel, quantity: 18, lot_size: 18, release: '2027-03-05', due: '2027-03-12'}
- {id: '1033', part: Pinion shaft, quantity: 9, lot_size: 9, release: '2027-03-05', due: '2027-03-12'}
- id: '1034'
  part: Gearbox
  quantity: 9
  lot_size: 9
  release: '2027-03-05'
  due: '2027-03-16'
  weight: 3
  after: ['1031', '1032', '1033']
- {id: '1035', part: Bracket, quantity: 40, lot_size: 40, release: '2027-03-05', due: '2027-03-16'}
- {id: '1036', part: Flange, quantity: 20, lot_size: 20, release: '2027-03-05', due: '2027-03-15', weight: 2}
- {id: '1037', part: Cylinder body, quantity: 10, lot_size: 10, release: '2027-03-08', due: '2027-03-15'}
- {id: '1038', part: Piston rod, quantity: 10, lot_size: 10, release: '2027-03-08', due: '2027-03-15'}
- id: '1039'
  part: Cylinder
  quantity: 10
  lot_size: 10
  release: '2027-03-08'
  due: '2027-03-18'
  weight: 3
  after: ['1037', '1038']
- {id: '1040', part: Pulley, quantity: 15, lot_size: 15, release: '2027-03-08', due: '2027-03-12'}
- {id: '1041', part: Die insert, quantity: 1, release: '2027-03-08', due: '2027-03-16'}
- {id: '1042', part: Roller, quantity: 4, lot_size: 4, release: '2027-03-08', due: '2027-03-15', weight: 2}
- {id: '1043', part: Bracket, quantity: 30, lot_size: 30, release: '2027-03-08', due: '2027-03-18', weight: 5}
- {id: '1044', part: Pump shaft, quantity: 25, lot_size: 25, release: '2027-03-08', due: '2027-03-16', weight: 2}
- {id: '1045', part: Clamp, quantity: 40, lot_size: 40, release: '2027-03-08', due: '2027-03-15', weight: 5}
- {id: '1046', part: Pump shaft, quantity: 12, lot_size: 12, release: '2027-03-08', due: '2027-03-15', weight: 5}
- {id: '1047', part: Ring gear, quantity: 8, lot_size: 8, release: '2027-03-08', due: '2027-03-16'}
- {id: '1048', part: Ring gear, quantity: 10, lot_size: 10, release: '2027-03-08', due: '2027-03-15'}
- {id: '1049', part: Vice body, quantity: 4, lot_size: 4, release: '2027-03-09', due: '2027-03-16'}
- {id: '1050', part: Vice jaw, quantity: 8, lot_size: 8, release: '2027-03-09', due: '2027-03-16'}
- id: '1051'
  part: Vice
  quantity: 4
  lot_size: 4
  release: '2027-03-09'
  due: '2027-03-18'
  weight: 3
  after: ['1049', '1050']
- {id: '1052', part: Roller, quantity: 2, lot_size: 2, release: '2027-03-09', due: '2027-03-12'}
- {id: '1053', part: Spacer, quantity: 40, lot_size: 40, release: '2027-03-09', due: '2027-03-19'}
- {id: '1054', part: Pin, quantity: 150, lot_size: 150, release: '2027-03-09', due: '2027-03-12', weight: 5}
- {id: '1055', part: Spindle, quantity: 12, lot_size: 12, release: '2027-03-09', due: '2027-03-17'}
- {id: '1056', part: Die insert, quantity: 2, lot_size: 2, release: '2027-03-09', due: '2027-03-16'}
- {id: '1057', part: Pulley, quantity: 20, lot_size: 20, release: '2027-03-09', due: '2027-03-16'}
- id: '1058'
  part: Manifold
  quantity: 8
  lot_size: 8
  release: '2027-03-09'
  due: '2027-03-18'
  fixed:
  - {step: '50', start: '2027-03-18T09:00'}
- {id: '1059', part: Clamp, quantity: 40, lot_size: 40, release: '2027-03-09', due: '2027-03-16'}
- {id: '1060', part: Gear housing, quantity: 9, lot_size: 9, release: '2027-03-10', due: '2027-03-17'}
- {id: '1061', part: Gear wheel, quantity: 18, lot_size: 18, release: '2027-03-10', due: '2027-03-17'}
- {id: '1062', part: Pinion shaft, quantity: 9, lot_size: 9, release: '2027-03-10', due: '2027-03-17'}
- id: '1063'
  part: Gearbox
  quantity: 9
  lot_size: 9
  release: '2027-03-10'
  due: '2027-03-19'
  weight: 3
  after: ['1060', '1061', '1062']
- {id: '1064', part: Sprocket, quantity: 15, lot_size: 15, release: '2027-03-10', due: '2027-03-15', weight: 5}
- {id: '1065', part: Flange, quantity: 25, lot_size: 25, release: '2027-03-10', due: '2027-03-19'}
- {id: '1066', part: Impeller, quantity: 5, lot_size: 5, release: '2027-03-10', due: '2027-03-15'}
- {id: '1067', part: Pin, quantity: 100, lot_size: 100, release: '2027-03-10', due: '2027-03-18', weight: 2}
- {id: '1068', part: Guide rail, quantity: 10, lot_size: 10, release: '2027-03-10', due: '2027-03-18'}
- {id: '1069', part: Drive shaft, quantity: 15, lot_size: 15, release: '2027-03-10', due: '2027-03-16', weight: 5}
- {id: '1070', part: Ring gear, quantity: 15, lot_size: 15, release: '2027-03-10', due: '2027-03-18'}
- {id: '1071', part: Pump shaft, quantity: 25, lot_size: 25, release: '2027-03-10', due: '2027-03-18', weight: 2}
- {id: '1072', part: Cylinder body, quantity: 10, lot_size: 10, release: '2027-03-11', due: '2027-03-18'}
- {id: '1073', part: Piston rod, quantity: 10, lot_size: 10, release: '2027-03-11', due: '2027-03-18'}
- id: '1074'
  part: Cylinder
  quantity: 10
  lot_size: 10
  release: '2027-03-11'
  due: '2027-03-23'
  weight: 3
  after: ['1072', '1073']
- {id: '1075', part: Impeller, quantity: 4, lot_size: 4, release: '2027-03-11', due: '2027-03-16'}
- {id: '1076', part: Bush, quantity: 90, lot_size: 90, release: '2027-03-11', due: '2027-03-17'}
- {id: '1077', part: Bush, quantity: 60, lot_size: 60, release: '2027-03-11', due: '2027-03-16', weight: 2}
- {id: '1078', part: Base plate, quantity: 6, lot_size: 6, release: '2027-03-11', due: '2027-03-17'}
- id: '1079'
  part: Manifold
  quantity: 12
  lot_size: 12
  release: '2027-03-11'
  due: '2027-03-24'
  fixed:
  - {step: '50', start: '2027-03-24T10:00'}
- {id: '1080', part: Pulley, quantity: 20, lot_size: 20, release: '2027-03-11', due: '2027-03-16'}
- {id: '1081', part: Spindle, quantity: 6, lot_size: 6, release: '2027-03-11', due: '2027-03-16'}
- {id: '1082', part: Pulley, quantity: 20, lot_size: 20, release: '2027-03-11', due: '2027-03-19'}
- {id: '1083', part: Vice body, quantity: 8, lot_size: 8, release: '2027-03-12', due: '2027-03-19'}
- {id: '1084', part: Vice jaw, quantity: 16, lot_size: 16, release: '2027-03-12', due: '2027-03-19'}
- id: '1085'
  part: Vice
  quantity: 8
  lot_size: 8
  release: '2027-03-12'
  due: '2027-03-23'
  weight: 3
  after: ['1083', '1084']
- {id: '1086', part: Drive shaft, quantity: 10, lot_size: 10, release: '2027-03-12', due: '2027-03-22', weight: 2}
- {id: '1087', part: Ring gear, quantity: 5, lot_size: 5, release: '2027-03-12', due: '2027-03-22'}
- {id: '1088', part: Pulley, quantity: 15, lot_size: 15, release: '2027-03-12', due: '2027-03-17', weight: 2}
- {id: '1089', part: Impeller, quantity: 4, lot_size: 4, release: '2027-03-12', due: '2027-03-19', weight: 2}
- {id: '1090', part: Roller, quantity: 4, lot_size: 4, release: '2027-03-12', due: '2027-03-17'}
- {id: '1091', part: Bracket, quantity: 20, lot_size: 20, release: '2027-03-12', due: '2027-03-19', weight: 5}
- {id: '1092', part: Manifold, quantity: 6, lot_size: 6, release: '2027-03-12', due: '2027-03-22'}
- {id: '1093', part: Drive shaft, quantity: 10, lot_size: 10, release: '2027-03-12', due: '2027-03-22'}
- {id: '1094', part: Gear housing, quantity: 6, lot_size: 6, release: '2027-03-15', due: '2027-03-22'}
- {id: '1095', part: Gear wheel, quantity: 12, lot_size: 12, release: '2027-03-15', due: '2027-03-22'}
- {id: '1096', part: Pinion shaft, quantity: 6, lot_size: 6, release: '2027-03-15', due: '2027-03-22'}
- id: '1097'
  part: Gearbox
  quantity: 6
  lot_size: 6
  release: '2027-03-15'
  due: '2027-03-24'
  weight: 3
  after: ['1094', '1095', '1096']
- {id: '1098', part: Clamp, quantity: 60, lot_size: 60, release: '2027-03-15', due: '2027-03-22', weight: 5}
- {id: '1099', part: Spacer, quantity: 60, lot_size: 60, release: '2027-03-15', due: '2027-03-22'}
- {id: '1100', part: Pin, quantity: 125, lot_size: 125, release: '2027-03-15', due: '2027-03-19'}
- {id: '1101', part: Impeller, quantity: 4, lot_size: 4, release: '2027-03-15', due: '2027-03-19'}
- {id: '1102', part: Spacer, quantity: 80, lot_size: 80, release: '2027-03-15', due: '2027-03-23'}
- {id: '1103', part: Flange, quantity: 12, lot_size: 12, release: '2027-03-15', due: '2027-03-23'}
- {id: '1104', part: Base plate, quantity: 3, lot_size: 3, release: '2027-03-15', due: '2027-03-18', weight: 5}
- {id: '1105', part: Pin, quantity: 50, lot_size: 50, release: '2027-03-15', due: '2027-03-18'}
- {id: '1106', part: Cylinder body, quantity: 10, lot_size: 10, release: '2027-03-16', due: '2027-03-23'}
- {id: '1107', part: Piston rod, quantity: 10, lot_size: 10, release: '2027-03-16', due: '2027-03-23'}
- id: '1108'
  part: Cylinder
  quantity: 10
  lot_size: 10
  release: '2027-03-16'
  due: '2027-03-30'
  weight: 3
  after: ['1106', '1107']
- {id: '1109', part: Spacer, quantity: 40, lot_size: 40, release: '2027-03-16', due: '2027-03-30'}
- {id: '1110', part: Pulley, quantity: 8, lot_size: 8, release: '2027-03-16', due: '2027-03-23'}
- {id: '1111', part: Bush, quantity: 30, lot_size: 30, release: '2027-03-16', due: '2027-03-22'}
- {id: '1112', part: Pump shaft, quantity: 12, lot_size: 12, release: '2027-03-16', due: '2027-03-22', weight: 2}
- {id: '1113', part: Guide rail, quantity: 10, lot_size: 10, release: '2027-03-16', due: '2027-03-24'}
- {id: '1114', part: Impeller, quantity: 5, lot_size: 5, release: '2027-03-16', due: '2027-03-22', weight: 5}
- {id: '1115', part: Base plate, quantity: 8, lot_size: 8, release: '2027-03-16', due: '2027-03-19'}
- {id: '1116', part: Flange, quantity: 12, lot_size: 12, release: '2027-03-16', due: '2027-03-25', weight: 2}
- {id: '1117', part: Vice body, quantity: 12, lot_size: 12, release: '2027-03-17', due: '2027-03-24'}
- {id: '1118', part: Vice jaw, quantity: 24, lot_size: 24, release: '2027-03-17', due: '2027-03-24'}
- id: '1119'
  part: Vice
  quantity: 12
  lot_size: 12
  release: '2027-03-17'
  due: '2027-03-30'
  weight: 3
  after: ['1117', '1118']
- {id: '1120', part: Pulley, quantity: 8, lot_size: 8, release: '2027-03-17', due: '2027-03-24', weight: 5}
- {id: '1121', part: Bracket, quantity: 40, lot_size: 40, release: '2027-03-17', due: '2027-03-24', weight: 2}
- {id: '1122', part: Base plate, quantity: 8, lot_size: 8, release: '2027-03-17', due: '2027-03-22'}
- {id: '1123', part: Pin, quantity: 75, lot_size: 75, release: '2027-03-17', due: '2027-03-23', weight: 2}
- {id: '1124', part: Pin, quantity: 100, lot_size: 100, release: '2027-03-17', due: '2027-03-23'}
- {id: '1125', part: Guide rail, quantity: 12, lot_size: 12, release: '2027-03-17', due: '2027-03-24', weight: 2}
- {id: '1126', part: Base plate, quantity: 6, lot_size: 6, release: '2027-03-17', due: '2027-03-25'}
- {id: '1127', part: Bush, quantity: 60, lot_size: 60, release: '2027-03-17', due: '2027-03-25', weight: 2}
- {id: '1128', part: Gear housing, quantity: 6, lot_size: 6, release: '2027-03-18', due: '2027-03-25'}
- {id: '1129', part: Gear wheel, quantity: 12, lot_size: 12, release: '2027-03-18', due: '2027-03-25'}
- {id: '1130', part: Pinion shaft, quantity: 6, lot_size: 6, release: '2027-03-18', due: '2027-03-25'}
- id: '1131'
  part: Gearbox
  quantity: 6
  lot_size: 6
  release: '2027-03-18'
  due: '2027-03-31'
  weight: 3
  after: ['1128', '1129', '1130']
- {id: '1132', part: Spacer, quantity: 60, lot_size: 60, release: '2027-03-18', due: '2027-03-25'}
- {id: '1133', part: Sprocket, quantity: 20, lot_size: 20, release: '2027-03-18', due: '2027-03-25', weight: 2}
- {id: '1134', part: Impeller, quantity: 6, lot_size: 6, release: '2027-03-18', due: '2027-03-25'}
- {id: '1135', part: Pump shaft, quantity: 25, lot_size: 25, release: '2027-03-18', due: '2027-03-24', weight: 2}
- {id: '1136', part: Sprocket, quantity: 10, lot_size: 10, release: '2027-03-18', due: '2027-03-23'}
- {id: '1137', part: Pump shaft, quantity: 40, lot_size: 40, release: '2027-03-18', due: '2027-03-30'}
- {id: '1138', part: Spindle, quantity: 8, lot_size: 8, release: '2027-03-18', due: '2027-03-24', weight: 2}
- {id: '1139', part: Roller, quantity: 4, lot_size: 4, release: '2027-03-18', due: '2027-03-24'}
- {id: '1140', part: Cylinder body, quantity: 10, lot_size: 10, release: '2027-03-19', due: '2027-03-30'}
- {id: '1141', part: Piston rod, quantity: 10, lot_size: 10, release: '2027-03-19', due: '2027-03-30'}
- id: '1142'
  part: Cylinder
  quantity: 10
  lot_size: 10
  release: '2027-03-19'
  due: '2027-04-02'
  weight: 3
  after: ['1140', '1141']
- {id: '1143', part: Roller, quantity: 4, lot_size: 4, release: '2027-03-19', due: '2027-03-24', weight: 2}
- {id: '1144', part: Die insert, quantity: 2, lot_size: 2, release: '2027-03-19', due: '2027-03-30', weight: 2}
- {id: '1145', part: Drive shaft, quantity: 20, lot_size: 20, release: '2027-03-19', due: '2027-03-31'}
- {id: '1146', part: Pin, quantity: 125, lot_size: 125, release: '2027-03-19', due: '2027-03-30'}
- {id: '1147', part: Pump shaft, quantity: 25, lot_size: 25, release: '2027-03-19', due: '2027-03-25', weight: 5}
- {id: '1148', part: Ring gear, quantity: 10, lot_size: 10, release: '2027-03-19', due: '2027-03-30'}
- {id: '1149', part: Die insert, quantity: 2, lot_size: 2, release: '2027-03-19', due: '2027-03-24', weight: 2}
- {id: '1150', part: Pump shaft, quantity: 25, lot_size: 25, release: '2027-03-19', due: '2027-03-24'}
- {id: '1151', part: Vice body, quantity: 6, lot_size: 6, release: '2027-03-22', due: '2027-03-31'}
- {id: '1152', part: Vice jaw, quantity: 12, lot_size: 12, release: '2027-03-22', due: '2027-03-31'}
- id: '1153'
  part: Vice
  quantity: 6
  lot_size: 6
  release: '2027-03-22'
  due: '2027-04-01'
  weight: 3
  after: ['1151', '1152']
- {id: '1154', part: Clamp, quantity: 30, lot_size: 30, release: '2027-03-22', due: '2027-03-31'}
- {id: '1155', part: Flange, quantity: 30, lot_size: 30, release: '2027-03-22', due: '2027-03-31', weight: 2}
- {id: '1156', part: Pin, quantity: 150, lot_size: 150, release: '2027-03-22', due: '2027-03-31', weight: 2}
- {id: '1157', part: Bracket, quantity: 40, lot_size: 40, release: '2027-03-22', due: '2027-03-31'}
- {id: '1158', part: Roller, quantity: 3, lot_size: 3, release: '2027-03-22', due: '2027-03-31', weight: 2}
- {id: '1159', part: Guide rail, quantity: 15, lot_size: 15, release: '2027-03-22', due: '2027-03-31'}
- {id: '1160', part: Flange, quantity: 30, lot_size: 30, release: '2027-03-22', due: '2027-03-31', weight: 2}
- {id: '1161', part: Bush, quantity: 30, lot_size: 30, release: '2027-03-22', due: '2027-03-30'}
- {id: '1162', part: Gear housing, quantity: 6, lot_size: 6, release: '2027-03-23', due: '2027-04-01'}
- {id: '1163', part: Gear wheel, quantity: 12, lot_size: 12, release: '2027-03-23', due: '2027-04-01'}
- {id: '1164', part: Pinion shaft, quantity: 6, lot_size: 6, release: '2027-03-23', due: '2027-04-01'}
- id: '1165'
  part: Gearbox
  quantity: 6
  lot_size: 6
  release: '2027-03-23'
  due: '2027-04-02'
  weight: 3
  after: ['1162', '1163', '1164']
- {id: '1166', part: Clamp, quantity: 30, lot_size: 30, release: '2027-03-23', due: '2027-04-02'}
- {id: '1167', part: Die insert, quantity: 2, lot_size: 2, release: '2027-03-23', due: '2027-03-30', weight: 5}
- {id: '1168', part: Guide rail, quantity: 10, lot_size: 10, release: '2027-03-23', due: '2027-03-30'}
- {id: '1169', part: Die insert, quantity: 3, lot_size: 3, release: '2027-03-23', due: '2027-04-02'}
- {id: '1170', part: Guide rail, quantity: 10, lot_size: 10, release: '2027-03-23', due: '2027-03-30'}
- {id: '1171', part: Sprocket, quantity: 15, lot_size: 15, release: '2027-03-23', due: '2027-04-01'}
- {id: '1172', part: Sprocket, quantity: 10, lot_size: 10, release: '2027-03-23', due: '2027-04-01'}
- {id: '1173', part: Die insert, quantity: 1, release: '2027-03-23', due: '2027-03-31', weight: 2}
- {id: '1174', part: Cylinder body, quantity: 8, lot_size: 8, release: '2027-03-24', due: '2027-04-02'}
- {id: '1175', part: Piston rod, quantity: 8, lot_size: 8, release: '2027-03-24', due: '2027-04-02'}
- id: '1176'
  part: Cylinder
  quantity: 8
  lot_size: 8
  release: '2027-03-24'
  due: '2027-04-06'
  weight: 3
  after: ['1174', '1175']
- {id: '1177', part: Spindle, quantity: 10, lot_size: 10, release: '2027-03-24', due: '2027-04-01'}
- {id: '1178', part: Spindle, quantity: 12, lot_size: 12, release: '2027-03-24', due: '2027-03-31', weight: 2}
- {id: '1179', part: Clamp, quantity: 60, lot_size: 60, release: '2027-03-24', due: '2027-04-02'}
- {id: '1180', part: Pulley, quantity: 11, lot_size: 11, release: '2027-03-24', due: '2027-04-01', weight: 2}
- {id: '1181', part: Bracket, quantity: 30, lot_size: 30, release: '2027-03-24', due: '2027-04-05', weight: 2}
- {id: '1182', part: Roller, quantity: 6, lot_size: 6, release: '2027-03-24', due: '2027-04-02'}
- {id: '1183', part: Spacer, quantity: 100, lot_size: 100, release: '2027-03-24', due: '2027-04-05'}
- {id: '1184', part: Roller, quantity: 5, lot_size: 5, release: '2027-03-24', due: '2027-04-02'}
- {id: '1185', part: Ring gear, quantity: 10, lot_size: 10, release: '2027-03-25', due: '2027-04-02', weight: 5}
- {id: '1186', part: Pulley, quantity: 11, lot_size: 11, release: '2027-03-25', due: '2027-04-02', weight: 2}
- {id: '1187', part: Drive shaft, quantity: 25, lot_size: 25, release: '2027-03-25', due: '2027-04-02', weight: 5}
- {id: '1188', part: Sprocket, quantity: 25, lot_size: 25, release: '2027-03-25', due: '2027-04-01'}
- {id: '1189', part: Bush, quantity: 60, lot_size: 60, release: '2027-03-25', due: '2027-04-02', weight: 5}
- {id: '1190', part: Drive shaft, quantity: 25, lot_size: 25, release: '2027-03-25', due: '2027-04-02', weight: 2}
- {id: '1191', part: Bush, quantity: 60, lot_size: 60, release: '2027-03-25', due: '2027-04-02'}
- {id: '1192', part: Manifold, quantity: 10, lot_size: 10, release: '2027-03-25', due: '2027-04-02', weight: 5}
- {id: '1193', part: Base plate, quantity: 6, lot_size: 6, release: '2027-03-30', due: '2027-04-02'}
- {id: '1194', part: Bush, quantity: 60, lot_size: 60, release: '2027-03-30', due: '2027-04-02', weight: 5}
- {id: '1195', part: Spacer, quantity: 80, lot_size: 80, release: '2027-03-30', due: '2027-04-06', weight: 5}
- {id: '1196', part: Guide rail, quantity: 8, lot_size: 8, release: '2027-03-30', due: '2027-04-02', weight: 2}
- {id: '1197', part: Bush, quantity: 60, lot_size: 60, release: '2027-03-30', due: '2027-04-02', weight: 2}
- {id: '1198', part: Bracket, quantity: 15, lot_size: 15, release: '2027-03-30', due: '2027-04-07'}
- {id: '1199', part: Flange, quantity: 12, lot_size: 12, release: '2027-03-30', due: '2027-04-06', weight: 2}
- {id: '1200', part: Sprocket, quantity: 10, lot_size: 10, release: '2027-03-30', due: '2027-04-02'}
