using System.Diagnostics;

namespace SkGpu.Cli.Tests;

/// <summary>Studies on simulators that are shell scripts. Each call leaves its seed in a file.</summary>
public sealed class RunTests : IDisposable
{
    private const string Options = "run --bounds x=0:1 --correlation matern52 --warp none --noise constant --starts 2";
    private const string Answer =
        """awk -v x="$1" -v seed="$2" 'BEGIN { print "starting"; print sin(6 * x) + (seed % 1000) / 5000; print "" }'""";

    private readonly Tool tool = new();

    public RunTests() => Skip.If(OperatingSystem.IsWindows(), "The simulators need a POSIX shell.");

    [SkippableTheory]
    [InlineData("KILL")]
    [InlineData("INT")]
    public void After_a_signal_the_same_command_loses_and_repeats_no_finished_run(string signal)
    {
        Script($"""
            if [ -e armed ] && [ "$(wc -l < calls)" -ge 17 ] && mkdir fired 2> /dev/null; then
                kill -{signal} $PPID; sleep 5; exit 1
            fi
            {Answer}
            """);
        string[] Command(string log) =>
            [.. $"{Options} --budget 30 --jobs 3 --log {log} --json -- sh sim.sh {{x}} {{seed}}".Split(' ')];
        tool.Write("armed", "");
        Assert.Equal(signal == "KILL" ? 137 : 130, Tool.Await(tool.Child(Tool.Program, Command("runs.csv"))).Status);
        string before = tool.Read("runs.csv");
        double[] finished = Tool.Column(before, "seed");
        Assert.InRange(finished.Length, 14, 29);

        File.Delete(tool["armed"]);
        Assert.Equal(finished.Length,
            Tool.Await(tool.Child(Tool.Program, Command("runs.csv"))).Json.GetProperty("resumed").GetInt32());
        Assert.StartsWith(before, tool.Read("runs.csv"));
        Assert.All(finished, seed => Assert.Single(File.ReadAllLines(tool["calls"]), call => call == $"{seed}"));

        tool.Run($"{Options} --budget 30 --jobs 1 --log @whole.csv -- sh @sim.sh {{x}} {{seed}}");
        Assert.Equal(tool.Read("whole.csv").Split('\n').Order(), tool.Read("runs.csv").Split('\n').Order());
    }

    [SkippableFact]
    public void Runs_that_fail_hang_or_print_nonsense_are_reported_and_the_study_goes_on()
    {
        Script($"""
            case $(( $(wc -l < calls) )) in
                1) echo 5; echo "no stock, \"sorry\"" >&2; exit 3 ;;
                2) sleep 600 & echo $! > sleeper; wait ;;
                3) echo 1,5 ;;
                4) echo nan ;;
                5) read line ;;
                6) head -c 3000000 /dev/zero | tr '\0' 1 ;;
                7) ;;
                *) head -c 100000 /dev/zero >&2; {Answer} ;;
            esac
            """);
        Outcome outcome = tool.Run(
            $"{Options} --budget 30 --jobs 1 --timeout 4 --log @runs.csv -o @model.json --json -- sh @sim.sh {{x}} {{seed}}");
        string[] reasons =
            ["exit status 3 (no stock", "no result within 4 s", "not one number: '1",
                "NaN", "exit status 1", "111…'", "printed nothing"];
        Assert.All(reasons.Index(), reason =>
        {
            Assert.Contains(reason.Item, outcome.Error.Split('\n')[reason.Index]);
            Assert.Contains(reason.Item, tool.Read("runs.csv").Split('\n')[reason.Index + 1].Split(',')[6]);
        });
        Assert.Equal((30, 7), (outcome.Json.GetProperty("runs").GetInt32(), outcome.Json.GetProperty("failed").GetInt32()));
        Assert.Equal(23, KrigingModel.Load(tool["model.json"]).Data.Replications);
        Assert.Equal(23, tool.Run("fit @runs.csv --correlation matern52 --json").Json.GetProperty("replications").GetInt32());

        // The hung run's own child was ended too. It may linger as a zombie, where nothing reaps orphans.
        string state = Tool.Await(tool.Child("ps", "-o", "stat=", "-p", tool.Read("sleeper").Trim())).Output.Trim();
        Assert.True(state is "" or ['Z', ..], state);
    }

    [SkippableFact]
    public void Arguments_reach_the_program_through_no_shell_in_any_locale()
    {
        Script("""printf '%s|' "$@" >> arguments; echo >> arguments; echo 1""");
        string[] literal = ["two words", "$HOME; touch made", "*", "", "{other}", "--seed", "@file", "a\"b'c\\"];
        ProcessStartInfo start = tool.Child(Tool.Program,
            [.. "run --bounds x=0.5:0.75,n=1000000:1000009:int --budget 3 --jobs 1 --log runs.csv".Split(' '),
            "--", "sh", "sim.sh", "{x}", "{seed}", "--n={n},{n}", .. literal]);
        start.Environment["LC_ALL"] = "de_DE.UTF-8";
        Assert.Equal(0, Tool.Await(start).Status);
        Assert.Equal(File.ReadLines(tool["runs.csv"]).Skip(1).Select(line => line.Split(','))
            .Select(cells => $"{cells[4]}|{cells[3]}|--n={cells[5]},{cells[5]}|{string.Join('|', literal)}|"),
            File.ReadLines(tool["arguments"]));
        Assert.False(File.Exists(tool["made"]));
    }

    [SkippableFact]
    public void A_command_that_cannot_work_spends_nothing()
    {
        Script(Answer);
        const string Start = $"{Options} --budget 30 --log @runs.csv";
        tool.Refuses($"{Start} -- @missing {{x}} {{seed}}", "Cannot start", "missing");
        Assert.Single(File.ReadLines(tool["runs.csv"]));
        tool.Refuses(Start, "after --");
        tool.Refuses($"{Start} -- sh @sim.sh {{X}} {{seed}}", "no {x}");
        tool.Refuses($"{Start} -o @runs.csv -- sh @sim.sh {{x}} {{seed}}", "is an input");
        tool.Refuses($"{Start} --timeout 0 -- sh @sim.sh {{x}} {{seed}}", "--timeout");
        tool.Refuses($"{Options} --budget 30 --log @sim.sh -- sh @sim.sh {{x}} {{seed}}", "not the header of a run log");
        tool.Refuses($"{Options} --budget 30 -- sh @sim.sh {{x}} {{seed}}", "--log");
        Assert.False(File.Exists(tool["calls"]));
    }

    [SkippableFact]
    public void A_study_with_no_results_ends_in_failure()
    {
        Script("exit 9");
        Outcome outcome =
            tool.Try($"{Options} --budget 300 --pilot 4 --replications 1 --log @runs.csv -o @model.json -- sh @sim.sh {{x}}");
        Assert.Equal((1, 4, false), (outcome.Status, File.ReadLines(tool["calls"]).Count(), File.Exists(tool["model.json"])));
        Assert.Contains("Every run failed", outcome.Output);
        Assert.Contains("no {seed}", outcome.Error);
    }

    [SkippableTheory]
    [InlineData(" ")]
    [InlineData(",")]
    [InlineData(" ,\\t")]
    public void Derivatives_follow_the_response_and_the_log_resumes_and_fits_with_them(string separator)
    {
        Script($$"""
            awk -v x="$1" -v seed="$2" -v y="$3" -v OFS='{{separator}}' \
                'BEGIN { print sin(6 * x) + y + (seed % 100) / 500, 6 * cos(6 * x) + (seed % 97) / 500 }'
            """);
        const string Gradients = "--gradients -,slope --gradient-method gesk --step 0.01 --correlation matern52 --warp none";
        const string Study = $"run --bounds y=0:1,x=0:1 {Gradients} --log @runs.csv", Command = "-- sh @sim.sh {x} {seed} {y}";
        tool.Run($"{Study} --budget 20 {Command}");
        Assert.Equal(20, tool.Run($"{Study} --budget 30 -o @run.json --json {Command}").Json.GetProperty("resumed").GetInt32());
        string log = tool.Read("runs.csv");
        Assert.All(Tool.Column(log, "x").Zip(Tool.Column(log, "slope")),
            run => Assert.Equal(6 * Math.Cos(6 * run.First) + 0.1, run.Second, 0.101));

        tool.Run($"fit @runs.csv {Gradients} -o @fit.json");
        KrigingModel studied = KrigingModel.Load(tool["run.json"]), fitted = KrigingModel.Load(tool["fit.json"]);
        Assert.All([studied, fitted], model =>
        {
            Assert.Equal((GradientMethod.Gesk, 0.01, 30L), (model.GradientMethod, model.Step.Single(), model.Data.Replications));
            Assert.Equal(["x"], model.Data.GradientInputs);
            Assert.Equal(Math.Sin(3) + 0.6, model.Predict(0.5, 0.5).Mean, 0.15);
        });
    }

    [SkippableTheory]
    [InlineData("1")]
    [InlineData("1,,2")]
    [InlineData("1 2 3")]
    [InlineData("1 steep")]
    public void A_line_without_its_derivative_fails_the_run(string line)
    {
        Script($"echo {line}");
        Outcome outcome = tool.Try($"{Options} --gradients slope --budget 30 --log @runs.csv -- sh @sim.sh {{x}} {{seed}}");
        Assert.Equal(1, outcome.Status);
        Assert.Contains($"not 2 numbers (the response, slope): '{line}'", outcome.Error);
    }

    [SkippableFact]
    public void A_line_of_many_derivatives_is_read_whole()
    {
        string[] inputs = [.. Enumerable.Range(1, 12).Select(input => $"x{input}")];
        Script($"echo {string.Join(' ', Enumerable.Repeat("0.1234567890123456789", 12))} 7");
        tool.Run($"run --bounds {string.Join(',', inputs.Select(name => $"{name}=0:1"))} --budget 3 --log @runs.csv " +
            $"--gradients {string.Join(',', inputs.Select(name => $"by_{name}"))} --noise none --correlation matern52 " +
            $"--warp none --starts 1 -- sh @sim.sh {string.Join(' ', inputs.Select(name => $"{{{name}}}"))}");
        Assert.Equal([7, 7, 7], Tool.Column(tool.Read("runs.csv"), "by_x12"));
    }

    [SkippableTheory]
    [InlineData("--solver vecchia --neighbours 6 --correlation matern52", SolverKind.Vecchia, Correlation.Matern52)]
    [InlineData("--solver lattice --correlation exponential", SolverKind.Lattice, Correlation.Exponential)]
    [InlineData("--correlation bridge", SolverKind.Dense, Correlation.Bridge)]
    public void A_study_takes_each_solver_and_the_bridge(string options, SolverKind solver, Correlation correlation)
    {
        Script(Answer);
        tool.Run($"run --bounds x=0:1 {options} --warp none --starts 2 --budget 50 --log @runs.csv -o @model.json " +
            "-- sh @sim.sh {x} {seed}");
        KrigingModel model = KrigingModel.Load(tool["model.json"]);
        Assert.Equal((solver, correlation, 50L), (model.Solver, model.Correlation, model.Data.Replications));
        Assert.All([0.1, 0.3, 0.6, 0.9], x => Assert.Equal(Math.Sin(6 * x) + 0.1, model.Predict(x).Mean, 0.2));
    }

    public void Dispose() => tool.Dispose();

    private void Script(string body) => tool.Write("sim.sh", $"cd '{tool.Folder}'\necho \"$2\" >> calls\n{body}\n");
}
