namespace SkGpu.Tables.Tests;

public sealed class ManualTests : Scratch
{
    [Fact]
    public void The_example_of_the_manual_reads_the_rows_that_it_names()
    {
        string path = Path.Combine(Folder, "runs.csv");
        File.WriteAllText(path, "policy,load,wait\nFIFO,1,2\nLIFO,1,9\nFIFO,2,4\nFIFO,2,6\n");

        RunTableResult runs = RunTable.Read(path, new() { Responses = ["wait"], Where = ["policy=FIFO"] });
        Observations data = runs.Data;    // runs.Notes and runs.Warnings say what was chosen and left out

        Assert.Equal("1:2×1 2:5×2", Show(data));
    }
}
