namespace SkGpu.Cli.Tests.Faults;

/// <summary>What -o means where it names a link, a device, a pipe or a descriptor, or cannot be written.</summary>
public class TargetTests : ShellTool
{
    private const string Links = """
        mkdir -p real/sub real/results results; ln -s real/sub linked; ln -s ../results/z.csv real/sub/latest.csv
        printf 'x,y\n0.5,3\n' > real/results/z.csv; echo unrelated > results/z.csv
        """;

    [SkippableTheory]
    [InlineData("linked/latest.csv")]
    [InlineData("linked/../results/z.csv")]
    public void A_name_through_a_linked_folder_means_what_it_does_to_the_shell(string name)
    {
        Run(Links);
        Assert.StartsWith("x,y,mean,mse\n0.5,3,", Tool.Run($"predict @model.json @{name}").Output);
        Tool.Refuses($"predict @model.json @{name} -o @real/results/z.csv", "is an input");
        Tool.Refuses($"predict @model.json @real/results/z.csv -o @{name}", "is an input");

        Run($"{Predict}:2 -o {name}");
        Assert.Equal(Table(2), Tool.Read("real/results/z.csv"));
        Run($"for i in 0 1; do {Predict}:4 -o {name} --shard $i/2; done; skgpu merge {name} --delete-parts");
        Assert.Equal((Table(4), "unrelated\n"), (Tool.Read("real/results/z.csv"), Tool.Read("results/z.csv")));
        Assert.NotNull(new FileInfo(Tool["real/sub/latest.csv"]).LinkTarget);
    }

    [SkippableFact]
    public void An_input_is_known_under_any_name()
    {
        string runs = Tool.Read("runs.csv");
        Fails(2, "skgpu predict model.json - -o runs.csv < runs.csv", "is an input");
        Fails(2, "skgpu predict model.json runs.csv -o /dev/fd/3 3>> runs.csv", "is an input");
        Fails(2, "ln runs.csv same.csv; skgpu predict model.json runs.csv -o same.csv", "is an input");
        Fails(2, $"ln -s a.csv b.csv; ln -s b.csv a.csv; {Predict}:2 -o a.csv", "circle");
        Assert.Equal(runs, Tool.Read("runs.csv"));
    }

    [SkippableTheory]
    [InlineData("/dev/fd/3")]
    [InlineData("/proc/self/fd/3")]
    [InlineData("/proc/$$/fd/3")]
    [InlineData("link.csv")]
    public void A_descriptor_is_written_where_it_stands(string name)
    {
        Run($"ln -s /dev/fd/3 link.csv; echo before > all.log; exec 3>> all.log; {Predict}:2 -o {name}; echo after >&3");
        Assert.Equal($"before\n{Table(2)}after\n", Tool.Read("all.log"));
    }

    [SkippableFact]
    public void Standard_output_by_name_gets_the_result_alone()
    {
        Run($"(echo before; {Predict}:3 -o /dev/fd/1; echo after) > job.out");
        Assert.Equal($"before\n{Table(3)}after\n", Tool.Read("job.out"));
    }

    [SkippableFact]
    public void A_matrix_of_unknown_length_is_not_written_over_the_start_of_a_descriptor()
    {
        Run("""
            skgpu predict model.json runs.csv -o whole.npy
            ln -s /dev/fd/3 link.npy; (echo before >&3; skgpu predict model.json runs.csv -o link.npy) 3> both
            (echo before; cat whole.npy) | cmp - both
            """);
    }

    [SkippableFact]
    public void A_descriptor_that_the_shell_did_not_open_for_writing_is_refused()
    {
        Tool.Write("kept", "kept");
        Fails(1, $"{Predict}:2 -o /dev/fd/3 3< kept", "not open for writing");
        Fails(1, $"{Predict}:2 -o /dev/fd/200", "is not open");
        Assert.Equal("kept", Tool.Read("kept"));
    }

    [SkippableFact]
    public void A_device_stays_a_device_and_is_no_copy_of_the_parts()
    {
        Skip.If(Try("mknod sink c 1 3 && echo > sink").Status != 0,
            "This test makes a null device of its own, which needs root.");
        Run($"ln -s sink out.csv; {Predict}:2 -o out.csv; {Predict}:2 -o sink; test -c sink");
        Run($"{Predict}:2 -o o.csv --shard 0/1; ln -s sink o.csv");
        Tool.Refuses("merge @o.csv --delete-parts", "the only copy");
        Assert.True(File.Exists(Tool["o.csv.part-0-of-1"]));
        Fails(2, $"ln -s sink log.csv; {Study} --budget 4 -- echo {{x}}", "plain file");
    }

    [SkippableFact]
    public void Only_the_reader_of_standard_output_may_leave_early()
    {
        Fails(1, $"mkfifo pipe; timeout 60 head -1 pipe & timeout 60 {Predict}:200000 -o pipe", "pipe: cannot write there");
        Assert.Single(Run($"{Predict}:200000 -o /dev/fd/1 | head -1").Output.TrimEnd().Split('\n'));
    }

    [SkippableFact]
    public void A_named_pipe_is_opened_once()
    {
        Run($"mkfifo pipe; timeout 60 cat pipe > got & timeout 60 {Predict}:3 -o pipe; wait; test -p pipe");
        Assert.Equal(Table(3), Tool.Read("got"));
    }

    [SkippableTheory]
    [InlineData("mkdir shut; chmod 555 shut", "shut/m.json", "Permission denied")]
    [InlineData("echo old > m.json; chmod 444 m.json", "m.json", "Permission denied")]
    [InlineData("long=$(printf %0300d 0)", "$long.json", "File name too long")]
    public void An_output_that_cannot_be_written_costs_no_run(string setUp, string name, string cause)
    {
        // Root heeds permissions only without this capability.
        string asUser = Environment.IsPrivilegedProcess ? "setpriv --bounding-set=-dac_override --inh-caps=-dac_override" : "";
        Fails(1, $"{setUp}; {asUser} {Study} --budget 4 -o {name} -- echo {{x}}", $".json: cannot write there. {cause}");
        Assert.False(File.Exists(Tool["log.csv"]));
    }

    [SkippableFact]
    public void A_file_keeps_its_permissions() =>
        Assert.Equal("600\n", Run($"touch o.csv; chmod 600 o.csv; {Predict}:2 -o o.csv > /dev/fd/2; stat -c %a o.csv").Output);
}
