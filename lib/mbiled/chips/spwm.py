"""The family with its own PWM, a grey-scale clock and commands counted in DCLKs."""

from mbiled.chips import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Plan
    from mbiled.chips import Planner


class SpwmChain(Chip):
    @staticmethod
    def planner() -> "Planner":
        from mbiled.plan import pwm

        return pwm

    def reset_counter(self) -> None:
        """Restart every chip's PWM cycle together, if they have that command."""
        from mbiled.chain import commands
        from mbiled.plan import pwm_config, register

        frames = self.require_running()
        if not all(register.read(self.plan.sheet, word, "counter_reset") for word in self.plan.config):
            raise ValueError("reset_counter() needs configure(counter_reset=True) first")
        try:
            commands.send(frames, (pwm_config.RESET_COUNTER,))
        finally:
            frames.resume()

    @staticmethod
    def adopt_config(plan: "Plan", words: list[int]) -> None:
        from mbiled.plan import pwm_config

        pwm_config.adopt(plan, words)
