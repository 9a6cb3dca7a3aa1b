using SkGpu.Cli.Shards;

namespace SkGpu.Cli.Tests.Shards;

public class PartTests : ShardedTool
{
    private const string Middle = "out.csv.part-1-of-3";

    [Fact]
    public void A_finished_part_is_left_alone_whatever_the_threads_and_the_names_of_the_files()
    {
        RunShards($"{Predict} --level 0.9 --noise-variance", "out.csv", 3);
        var old = new DateTime(2001, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        File.SetLastWriteTimeUtc(Tool[Middle], old);
        File.Delete(Tool["out.csv.part-2-of-3"]);
        File.Move(Tool["model.json"], Tool["moved.json"]);
        const string Again = "predict --noise-variance --threads 1 --level=0.9 @moved.json --grid x=0:1:31,y=2:5:17";
        Assert.Equal([true, true, false], RunShards(Again, "out.csv", 3).Select(Skipped));
        Assert.Equal(old, File.GetLastWriteTimeUtc(Tool[Middle]));
        MergeEqualsSingleRun(Again, "out.csv");
    }

    [Theory]
    [InlineData("missing", "is missing")]
    [InlineData("empty", "cut short")]
    [InlineData("cut", "cut short")]
    [InlineData("content", "checksum")]
    [InlineData("windows", "transfer as text")]
    [InlineData("later", "later release")]
    [InlineData("renamed", "holds shard 0/3")]
    [InlineData("options", "another job")]
    [InlineData("model", "another job")]
    public void A_bad_part_is_refused_by_name_and_computed_again(string harm, string cause)
    {
        RunShards(Predict, "out.csv", 3);
        string text = Tool.Read(Middle), model = Tool.Read("model.json");
        File.Delete(Tool[Middle]);
        if (harm == "model")
            Tool.Run("fit @runs.csv -o @model.json --correlation matern52 --theta 0.7,4 --tau2 2 --noise sample");
        if (harm is "model" or "options")
        {
            Tool.Run($"{Predict} -o @out.csv --shard 1/3 {(harm == "options" ? "--mean-only" : "")}");
        }
        else if (harm != "missing")
        {
            Tool.Write(Middle, harm switch
            {
                "empty" => "",
                "cut" => text[..(text.Length / 2)],
                "content" => text.Replace("\n0.5,2,", "\n0.6,2,"),
                "windows" => text.ReplaceLineEndings("\r\n"),
                "later" => text.Replace("skgpu part 1", "skgpu part 2"),
                _ => Tool.Read("out.csv.part-0-of-3"),
            });
        }
        Tool.Write("model.json", model);
        Tool.Write("out.csv", "earlier");

        Tool.Refuses("merge @out.csv --delete-parts", Middle, cause);
        Assert.Equal("earlier", Tool.Read("out.csv"));
        Assert.Equal([true, false, true], RunShards(Predict, "out.csv", 3).Select(Skipped));
        MergeEqualsSingleRun(Predict, "out.csv");
    }

    [Fact]
    public void Every_changed_byte_and_every_cut_is_noticed()
    {
        RunShards("predict @model.json --grid x=0.4:0.6:2,y=3", "out.csv", 1);
        string path = Tool["out.csv.part-0-of-1"];
        byte[] whole = File.ReadAllBytes(path);
        void Check(byte[] bytes)
        {
            File.WriteAllBytes(path, bytes);
            Part.Open(path).Read(null, default);
        }
        Check(whole);
        for (int at = 0; at < whole.Length; at++)
        {
            Assert.StartsWith(path, Assert.Throws<BadInputException>(() => Check(whole[..at])).Message);
            byte[] changed = [.. whole[..at], (byte)(whole[at] ^ 1), .. whole[(at + 1)..]];
            Assert.StartsWith(path, Assert.Throws<BadInputException>(() => Check(changed)).Message);
        }
    }

    [Theory]
    [InlineData(Predict, "out.parquet")]
    [InlineData(Predict, "out.npy")]
    [InlineData("fit @runs.csv --correlation gaussian", "out.json")]
    public void Damage_to_a_binary_part_is_refused_by_name(string command, string output)
    {
        RunShards(command, output, 2);
        byte[] bytes = Bytes($"{output}.part-1-of-2");
        bytes[bytes.Length / 3] ^= 1;
        File.WriteAllBytes(Tool[$"{output}.part-1-of-2"], bytes);
        Tool.Refuses($"merge @{output}", $"{output}.part-1-of-2", "checksum");
        Assert.False(File.Exists(Tool[output]));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(17_000)]
    public void A_change_of_points_that_keeps_their_length_makes_another_job(int kilobytes)
    {
        string row = $"0.5,3,{new string('a', 1017)}\n";
        Tool.Write("points.csv", "x,y,label\n" + string.Concat(Enumerable.Repeat(row, kilobytes)));
        File.SetLastWriteTimeUtc(Tool["points.csv"], DateTime.UtcNow.AddHours(-1));
        const string Command = "predict @model.json @points.csv -o @out.npy --shard 0/50 --json";
        Assert.Equal([false, true], [Skipped(Tool.Run(Command)), Skipped(Tool.Run(Command))]);
        using (FileStream file = File.OpenWrite(Tool["points.csv"]))
        {
            file.Position = "x,y,label\n".Length + 90 * row.Length;
            file.Write("0.7"u8);
        }
        Assert.False(Skipped(Tool.Run(Command)));
    }

    [Fact]
    public void Parts_of_two_splits_are_not_mixed()
    {
        RunShards(Predict, "out.csv", 2);
        RunShards(Predict, "out.csv", 3);
        Tool.Refuses("merge @out.csv", "out.csv.part-1-of-2", Middle, "different numbers of shards");
    }

    [Fact]
    public void Parts_stay_unless_the_merge_is_told_to_delete_them()
    {
        RunShards(Predict, "out.csv", 3);
        Tool.Write($"{Middle}.bak", "mine");
        Tool.Run("merge @out.csv");
        Assert.Equal(4, Files("*.part-*").Length);
        Tool.Run("merge @out.csv --delete-parts");
        Assert.Equal(["out.csv", $"{Middle}.bak"], Files("out.*"));
        Tool.Refuses("merge @out.csv", "there are no parts");
    }

    [Fact]
    public void A_writer_that_is_alive_keeps_its_temporary_file()
    {
        using var other = PartWriter.Create(Tool[Middle]);
        string[] before = Files(".*.tmp");
        Tool.Run($"{Predict} -o @out.csv --shard 1/3");
        Assert.Equal(Assert.Single(before), Assert.Single(Files(".*.tmp")));
    }

    [Theory]
    [InlineData($"{Predict} --shard 0/2", "add -o FILE")]
    [InlineData("fit @runs.csv --shard 0/2", "add -o FILE")]
    [InlineData($"{Predict} -o @out.csv --shard 2/2", "from 0 to N - 1")]
    [InlineData($"{Predict} -o @out.csv --shard 0/0", "from 0 to N - 1")]
    [InlineData($"{Predict} -o @out.csv --shard 1", "should be I/N")]
    [InlineData("predict @model.json - -o @out.csv --shard 0/2", "cannot share a pipe")]
    [InlineData("predict @model.json @nothing.csv -o @out.csv --shard 0/2", "no such file")]
    [InlineData("merge @nowhere/out.csv", "does not exist")]
    public void What_cannot_be_shared_is_refused(string command, string cause) => Tool.Refuses(command, cause);

    [Fact]
    public void The_numbers_of_a_matrix_can_be_read_from_its_parts()
    {
        long[] rows = [.. RunShards(Predict, "out.npy", 2).Select(shard => shard.Json.GetProperty("points").GetInt64())];
        Tool.Run($"{Predict} -o @single.npy");
        Assert.Equal(Bytes("single.npy")[128..],
            rows.SelectMany((count, i) => Bytes($"out.npy.part-{i}-of-2").Skip(141).Take((int)count * 2 * sizeof(double))));
    }
}
