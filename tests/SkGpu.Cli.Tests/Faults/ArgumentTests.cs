using System.CommandLine;

namespace SkGpu.Cli.Tests.Faults;

/// <summary>Numbers that cannot be meant, and models that are not plain files.</summary>
public class ArgumentTests : ShellTool
{
    [SkippableFact]
    public void No_numeric_option_of_any_command_complains_in_the_words_of_dotnet()
    {
        foreach (Verb verb in CommandLine.Verbs.Select(verb => verb.Create()))
        {
            string positionals = string.Concat(verb.Arguments.Where(given => given.Arity.MinimumNumberOfValues > 0)
                .Select(_ => " a"));
            foreach (Option option in verb.Options.Where(option => Nullable.GetUnderlyingType(option.ValueType) is not null))
            {
                Tool.Refuses($"{verb.Name}{positionals} {option.Name} many", $"{option.Name}: 'many' is not a");
                Tool.Refuses($"{verb.Name}{positionals} {option.Name} 1,5", $"{option.Name}: '1,5' is not a");
            }
        }
    }

    [SkippableTheory]
    [InlineData("sensitivity model.json --samples 2000000000", "at most 100,000,000")]
    [InlineData("sensitivity model.json --samples 99999999999", "far too large")]
    [InlineData("simulate mm1 --points 9000000", "90,000,000 runs")]
    [InlineData("simulate mm1 --points 3 --run-length 2000000000", "at most 1,000,000,000")]
    [InlineData("sample model.json --grid x=0.5,y=3 --paths 15000000", "at most 1,000,000")]
    [InlineData("run --bounds x=0:1 --budget 100 --pilot 9000000 --log log.csv -- echo {x}", "pilot points")]
    public void An_absurd_count_is_refused_before_the_work(string command, string phrase) =>
        Fails(2, $"timeout -k 5 60 skgpu {command}", phrase);

    [SkippableFact]
    public void A_count_may_have_an_exponent()
    {
        Assert.Equal(20, Tool.Run("design --bounds x=0:1 --points 2e1").Column("x").Length);
        Tool.Refuses("design --bounds x=0:1 --points 2e-1", "not a whole number");
        Tool.Refuses("design --bounds x=0:1 --points 1.000", "not a whole number");
    }

    [SkippableFact]
    public void A_fault_of_the_tools_own_gets_one_plain_line()
    {
        Exception[] faults =
        [
            new AggregateException(new ArgumentOutOfRangeException("count")),
            Record.Exception(() => (string)(object)new List<int>()),
            new BadInputException("a.parquet: Exception of type 'System.IO.InvalidDataException' was thrown."),
        ];
        Assert.Equal([1, 1, 2], faults.Select(fault => Failures.Describe(fault).Status));
        Assert.All(faults, fault => Assert.DoesNotMatch(@"System\.|Parameter|\n", Failures.Describe(fault).Message));
    }

    [SkippableTheory]
    [InlineData("cat model.json | skgpu predict -")]
    [InlineData("gzip < model.json | skgpu predict /dev/fd/0")]
    [InlineData("skgpu predict <(cat model.json)")]
    [InlineData("mkfifo pipe.json; cat model.json > pipe.json & timeout 60 skgpu predict pipe.json")]
    [InlineData("gzip -k model.json; skgpu predict model.json.gz")]
    [InlineData("skgpu fit runs.csv $fit -o /dev/fd/1 | skgpu predict -")]
    [InlineData("gzip < runs.csv | skgpu predict - $fit")]
    public void A_model_may_come_from_a_pipe_or_from_gzip(string command) => Assert.Equal(Table(3), Run($"""
        fit='--correlation matern52 --warp none --noise constant --starts 1'
        {command} --mean-only --grid y=3,x=0.25:0.75:3
        """).Output);

    [SkippableFact]
    public void The_library_and_pictures_take_such_a_model_too()
    {
        Run("gzip -k model.json; cat model.json.gz | skgpu plot - -o piped.svg");
        Run("skgpu plot model.json -o plain.svg; cmp plain.svg piped.svg");
        Assert.Equal(KrigingModel.Load(Tool["model.json"]).Predict(0.5, 3),
            KrigingModel.Load(Tool["model.json.gz"]).Predict(0.5, 3));
    }

    [SkippableTheory]
    [InlineData("gzip < model.json | head -c 600", "this is not a model file, or it is damaged or cut short")]
    [InlineData("gzip < model.json | head -c -8; echo 12345678", "damaged")]
    [InlineData("(echo {; head -c 60000000 /dev/zero) | gzip", "bomb")]
    public void A_damaged_or_explosive_gzip_model_is_refused(string source, string phrase) =>
        Fails(2, $"({source}) | skgpu validate -", phrase);
}
