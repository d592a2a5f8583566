"""The parts of a Plan. plan.pyi explains them. Generated from it by `make generated`: do not edit."""

from collections import namedtuple

# Each part's fields are one text, which takes a board less RAM than a list.
# fmt: off
MAX_CHIPS = 1024
Chip = namedtuple("Chip", (
    "name variant vdd rext_ohms has_datasheet config_fields "
))
Shape = namedtuple("Shape", (
    "chips outputs lanes rows channels description "
))
Pins = namedtuple("Pins", (
    "sdi sdo le gclk oe row_pins enable hold_high hold_low names gaps pin_summary row_select row_active_low "
    "enable_active_low "
))
Grey = namedtuple("Grey", (
    "max_level bits dropped_bits steps step_duty duty wire_shift subframes "
))
Timing = namedtuple("Timing", (
    "system_hz clocks_hz frame_hz sync loops self_scans "
))
WireOrder = namedtuple("WireOrder", (
    "tracks lane_tracks by_output run positions chunks planes plane_step word_step "
))
Setup = namedtuple("Setup", (
    "words wrap_target handshakes divider side_pin side_idle out_pins out_idle driven_gaps set_pin in_pins typecode "
    "pull_bits packed loops "
))
Scan = namedtuple("Scan", (
    "setup row_table gclk_word dark_cycles lit_cycles row_words gclks_bit "
))
Pulses = namedtuple("Pulses", (
    "bits longest_bit step_cycles shortest_cycles trim_cycles first_at pulse_step row_step read_ahead_us "
))
Commands = namedtuple("Commands", (
    "counts_le writes write_follows_words reads read_only_bits counting_bits load reset_counter reset redisplay "
    "open_led_test "
))
Segment = namedtuple("Segment", (
    "header padding data trailer "
))
Config = namedtuple("Config", (
    "words locked locked_bits currents_ma current_span worst_ma refresh_hz cycle_hz darkening_us segments "
    "segment_order "
))
Memory = namedtuple("Memory", (
    "buffers ram_bytes remedy "
))
Plan = namedtuple("Plan", (
    "chip shape pins grey timing order memory data_sm scan pulses commands config "
))
PanelPlan = namedtuple("PanelPlan", (
    "width height order gamma brightness white_balance max_ma auto_write strips picture_bytes ram_bytes remedy "
))
