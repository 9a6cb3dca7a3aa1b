namespace SkGpu.Cli.Tests.Faults;

/// <summary>Jobs that are interrupted or killed.</summary>
public class SignalTests : ShellTool
{
    // A shell's background job would ignore SIGINT.
    private const string Start = "env --default-signal";

    // It has begun its result, and waits for more points.
    private const string Writing = $"""
        mkfifo points; exec 3<> points
        {Start} skgpu predict model.json points -o o.csv 3>&- & job=$!
        echo x,y >&3; seq -f %.0fe-6,3 400000 >&3
        await '[ -n "$(find . -name ".*.tmp" -size +0)" ]'
        """;

    [SkippableTheory]
    [InlineData("TERM", "skgpu predict model.json - < idle")]
    [InlineData("INT", "skgpu predict model.json idle")]
    [InlineData("INT", "skgpu sample model.json idle")]
    [InlineData("TERM", "skgpu validate idle")]
    [InlineData("HUP", "skgpu fit idle")]
    [InlineData("TERM", "skgpu fit unopened")]
    [InlineData("TERM", "skgpu design --bounds x=0:1 --points 3 -o unopened.csv")]
    [InlineData("INT", "skgpu design --bounds x=0:1 --levels 200000 > idle")]
    public void The_first_signal_ends_a_job_that_waits_on_a_pipe(string signal, string command)
    {
        Fails(130, $"""
            mkfifo idle unopened unopened.csv; exec 3<> idle
            {Start} {command} 3>&- & job=$!
            trap 'ended $job || kill -KILL $job' EXIT
            await 'grep -qsE "pipe_(read|write)|wait_for_partner|fifo_open" /proc/$job/task/*/wchan && [ $SECONDS -gt 1 ] &&
                grep -qs SkGpu.Tables /proc/$job/maps || [ $SECONDS -gt 20 ]'
            kill -{signal} $job; await 'ended $job'; wait $job
            """, "Interrupted");
        Assert.Empty(Leftovers);
    }

    [SkippableTheory]
    [InlineData("HUP")]
    [InlineData("QUIT")]
    public void A_hang_up_leaves_no_temporary_file(string signal)
    {
        Fails(130, $"{Writing}; kill -{signal} $job; wait $job", "Interrupted");
        Assert.Empty(Leftovers);
    }

    [SkippableFact]
    public void Under_nohup_a_hang_up_changes_nothing()
    {
        Run($"{Writing.Replace(Start, "nohup")}; kill -HUP $job; sleep 1; exec 3>&-; wait $job");
        Assert.Equal(400_001, File.ReadLines(Tool["o.csv"]).Count());
    }

    [SkippableFact]
    public void The_next_job_clears_what_a_killed_one_left_and_spares_a_live_one()
    {
        Run($"""
            {Writing}
            {Predict}:2 -o other.csv; ls .*.tmp
            kill -KILL $job; wait $job || ls .*.tmp
            {Predict}:2 -o other.csv
            """);
        Assert.Empty(Leftovers);
    }

    [SkippableFact]
    public void The_copy_of_a_pipe_that_a_killed_job_left_is_cleared_too()
    {
        Run("""
            mkfifo idle; exec 3<> idle; skgpu fit idle & job=$!
            await '[ -n "$(find tmp -name "*.tmp")" ]'; kill -KILL $job; wait $job || true
            cat runs.csv | skgpu fit - --correlation gaussian
            """);
        Assert.Empty(Leftovers);
    }

    [SkippableFact]
    public void Another_machines_file_is_cleared_only_after_a_day_and_a_users_never()
    {
        string id = new('a', 32);
        string[] kept = [".notes.tmp", $".skgpu-00000000-00000000-{id}.tmp", ".skgpu-notes.tmp"];
        string[] cleared = [$".skgpu-{id}.tmp", $".o.csv.part-0-of-2.{id}.tmp", $".skgpu-00000000-11111111-{id}.tmp"];
        Array.ForEach([.. kept, .. cleared], name => Tool.Write(name, "rows"));
        File.SetLastWriteTimeUtc(Tool[cleared[2]], DateTime.UtcNow.AddDays(-2));
        File.SetLastWriteTimeUtc(Tool[kept[0]], DateTime.UtcNow.AddDays(-2));
        Tool.Run("predict @model.json --grid x=0.5,y=3 -o @o.csv");
        Assert.Equal(kept, Leftovers.Select(Path.GetFileName).Order(StringComparer.Ordinal));
    }
}
