"""An alarm's relay is energised while all is well, and at no other time."""

ALARM = {"id": 1, "scale": 1, "above": 100, "relay": 2}


def test_it_drops_with_a_dead_module_until_that_is_over_and_acknowledged(boot, each_board):
    board = boot(each_board, alarms=[ALARM])
    assert board.relays_on() == []
    board.run(500)
    assert board.relays_on() == [2]
    board.sim.power_off()
    board.run(1300)
    assert board.relays_on() == []
    board.sim.power_on(board.clock.now_us)
    board.reboot()
    board.run_until_online()
    board.run(300)
    assert board.relays_on() == []
    board.post("/api/alarms/1/acknowledge")
    assert board.relays_on() == [2]


def test_a_delay_holds_it_but_does_not_energise_it_after_a_start(boot):
    board = boot("pico-max485-relays", alarms=[ALARM | {"delay_ms": 60_000}])
    board.run(500)
    board.weigh(200)
    board.run(500)
    assert board.relays_on() == [2]
    board.reboot()
    board.run(500)
    assert board.relays_on() == []


def test_it_drops_while_the_alarms_task_fails(boot, monkeypatch):
    board = boot("pico-max485-relays", alarms=[ALARM])
    board.run(500)
    with monkeypatch.context() as patch:
        patch.setattr(board.gateway.features["alarms"].alarms[0], "watch", None)
        board.run(200)
        assert board.relays_on() == []
    board.run(1200)
    assert board.relays_on() == [2]
