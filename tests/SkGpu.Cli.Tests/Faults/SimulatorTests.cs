namespace SkGpu.Cli.Tests.Faults;

/// <summary>How simulators are found, started and ended.</summary>
public class SimulatorTests : ShellTool
{
    private const string AllEnded = "for id in $(cat started); do await \"ended $id\"; done";

    [SkippableFact]
    public void A_simulator_has_every_signal_at_its_default_whatever_the_tool_was_given()
    {
        Tool.Write("sim.awk", """/^Sig(Ign|Blk)/ && $2 !~ /^0+$/ { print $0 > "/dev/stderr"; exit 1 } END { print x }""");
        Run($"env --ignore-signal=HUP,INT,CHLD {Study} --budget 3 -- awk -v x={{x}} -f sim.awk /proc/self/status");
        Assert.DoesNotContain("failed", Tool.Read("log.csv"));
    }

    [SkippableFact]
    public void A_bare_name_is_sought_on_the_path_and_only_then_in_the_folder()
    {
        Tool.Write("own", "#!/bin/sh\necho $1\n");
        Run($$"""
            printf '#!/bin/sh\nexit 1\n' > awk; chmod +x awk own; echo notes > bin/own
            {{Study}} --budget 3 -- awk 'BEGIN { print {x} }'
            {{Study}} --budget 6 -- own {x}
            """);
        Assert.Equal(6, File.ReadLines(Tool["log.csv"]).Count(line => line.EndsWith(",ok", StringComparison.Ordinal)));
    }

    [SkippableFact]
    public void A_timeout_asks_first_and_then_ends_every_descendant()
    {
        Tool.Write("sim.sh", """
            mkdir once 2> err || { echo $1; exit; }
            (trap '' TERM; sleep 90 & echo $! >> started)
            (timeout 90 sleep 90 & echo $! >> started)
            setsid sleep 90 & echo $! >> started
            trap 'touch asked; exit' TERM
            sleep 90 & wait
            """);
        Run($"{Study} --budget 8 --jobs 1 --timeout 3 -- bash sim.sh {{x}}; {AllEnded}; test -e asked");
        Assert.Equal(3, File.ReadLines(Tool["started"]).Count());
    }

    [SkippableFact]
    public void What_a_finished_run_leaves_running_is_ended()
    {
        Tool.Write("sim.sh", "sleep 90 > out 2>&1 & echo $! >> started; echo $1");
        Run($"{Study} --budget 3 -- bash sim.sh {{x}}; {AllEnded}");
    }

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public void An_interrupted_run_ends_with_its_group_and_is_not_logged(string signal)
    {
        Tool.Write("sim.sh", $"trap '' TERM HUP; (sleep 90 & echo $! >> started); kill -{signal} $PPID; sleep 90");
        Fails(130, $"env --default-signal {Study} --budget 3 --jobs 1 -- bash sim.sh {{x}}; status=$?; {AllEnded}; exit $status",
            "Interrupted");
        Assert.Single(File.ReadLines(Tool["log.csv"]));
    }

    [SkippableFact]
    public void An_outage_ends_with_status_1_and_its_runs_can_be_retried()
    {
        Tool.Write("sim.sh", """
            echo >> calls
            if [ "$(wc -l < calls)" -gt 20 ] && [ ! -e mended ]; then echo "licence server unreachable" >&2; exit 1; fi
            echo "$1$2"
            """);
        const string Options = $"{Study} --budget 90 --jobs 1 --json", Command = "-- sh sim.sh {x} {seed}";
        Fails(1, $"{Options} {Command}", "--retry-failed");
        Assert.Equal(28, File.ReadLines(Tool["calls"]).Count());

        Outcome mended = Run($"touch mended; {Options} --retry-failed {Command}");
        Assert.Equal([90, 8, 0],
            new[] { "runs", "retried", "failed" }.Select(field => mended.Json.GetProperty(field).GetInt32()));
        Assert.Equal(91, File.ReadLines(Tool["log.csv"]).Count());
    }

    [SkippableFact]
    public void A_wrong_command_does_not_cost_the_pilot()
    {
        Fails(1, $"{Study} --budget 3000 --jobs 16 -- sh misspelt.sh {{x}} {{seed}}", "misspelt.sh");
        Assert.Equal(5, File.ReadLines(Tool["log.csv"]).Count());
    }
}
