using SkGpu.Cli.Shards;

namespace SkGpu.Cli.Tests.Shards;

public class ShardPlaceTests
{
    private const string Array = "SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=4 SLURM_ARRAY_TASK_COUNT=5";
    private const string Batch = "SLURM_PROCID=0 SLURM_NTASKS=4 SLURM_LOCALID=0";
    private const string Step = "SLURM_PROCID=3 SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=4 SLURM_LOCALID=1";
    private const string FirstOfTwo = "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2 SLURM_STEP_ID=0 SLURM_LOCALID=0 SLURM_TASK_PID=144";

    // What Slurm 22.05 gives a script that was submitted from inside "srun -n 2".
    private const string Inherited = $"{FirstOfTwo} SLURM_GTIDS=0 SLURM_STEP_TASKS_PER_NODE=2 SLURM_JOB_NUM_NODES=1";
    private const string OnTwoNodes = $"{FirstOfTwo} SLURM_GTIDS=0 SLURM_STEP_TASKS_PER_NODE=1(x2)";
    private const string OpenMpi = "OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=6 OMPI_COMM_WORLD_LOCAL_RANK=2";

    [Theory]
    [InlineData(Array, 2, 5, null)]
    [InlineData($"{Array} {Batch}", 2, 5, null)]
    [InlineData("SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=4 SLURM_ARRAY_TASK_COUNT=4", 0, 4, null)]
    [InlineData(Step, 3, 4, 1)]
    [InlineData($"{Array} {Step}", 11, 20, 1)]
    [InlineData(OpenMpi, 5, 6, 2)]
    [InlineData($"{OpenMpi} {Step}", 5, 6, 2)]
    [InlineData($"{Array} {Batch} {OpenMpi}", 17, 30, 2)]
    [InlineData("PMI_RANK=1 PMI_SIZE=2 MPI_LOCALRANKID=0", 1, 2, 0)]
    [InlineData($"PMI_RANK=3 PMI_SIZE=4 {Step}", 3, 4, 1)]
    [InlineData($"{Array} SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2", 2, 5, null)]
    [InlineData($"{Array} {Inherited}", 2, 5, null)]
    [InlineData($"{Array} {Inherited} PMI_RANK=1 PMI_SIZE=2", 2, 5, null)]
    [InlineData($"{Array} {Inherited} PMI_RANK=1 PMI_SIZE=2 MPI_LOCALRANKID=1", 5, 10, 1)]
    [InlineData($"{Array} {OnTwoNodes} SLURM_JOB_NUM_NODES=1", 2, 5, null)]
    [InlineData($"{Array} {OnTwoNodes} SLURM_JOB_NUM_NODES=2", 4, 10, 0)]
    [InlineData($"{Array} {FirstOfTwo} SLURM_GTIDS=0,1 SLURM_STEP_TASKS_PER_NODE=2 SLURM_JOB_NUM_NODES=1", 4, 10, 0)]
    public void The_place_comes_from_the_launcher(string environment, int index, int count, int? localRank) =>
        Assert.Equal(new(index, count, localRank), Detect(environment));

    [Theory]
    [InlineData("slurmstepd: [2.batch]", 2, 5)]
    [InlineData("slurmstepd: [2.0]", 4, 10)]
    public void The_title_of_Slurms_daemon_tells_a_script_from_a_step(string title, int index, int count)
    {
        ShardPlace place = Detect($"{Array} {OnTwoNodes} SLURM_JOB_NUM_NODES=2", task => task == 144 ? title : null);
        Assert.Equal((index, count), (place.Index, place.Count));
    }

    [Theory]
    [InlineData(Inherited, "not started by")]
    [InlineData("", "not started by")]
    [InlineData(Batch, "not started by")]
    [InlineData("SLURM_ARRAY_TASK_ID=3 SLURM_ARRAY_TASK_MIN=3 SLURM_ARRAY_TASK_MAX=3 SLURM_ARRAY_TASK_COUNT=1", "without gaps")]
    [InlineData("SLURM_ARRAY_TASK_ID=0 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_COUNT=2", "without gaps")]
    [InlineData("PMI_RANK=2 PMI_SIZE=2", "PMI_RANK/PMI_SIZE")]
    [InlineData("PMI_RANK=x PMI_SIZE=2", "PMI_RANK is 'x'")]
    public void A_place_is_never_guessed(string environment, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Detect(environment)).Message);

    [Theory]
    [InlineData("auto", 3, "cuda:0 cuda:1 opencl:0 opencl:1 opencl:2", "cuda:1")]
    [InlineData("opencl", 5, "cuda:0 cuda:1 opencl:0 opencl:1 opencl:2", "opencl:2")]
    [InlineData("auto", 1, "opencl:0 opencl:1", "opencl:1")]
    [InlineData("cuda", 1, "cuda:0 cuda:2", "cuda:2")]
    [InlineData("cuda", 3, "cuda:0", "cuda")]
    [InlineData("cuda", 1, "opencl:0 opencl:1", "cuda")]
    [InlineData("cuda:0", 1, "cuda:0 cuda:1", "cuda:0")]
    [InlineData("cpu", 1, "cuda:0 cuda:1", "cpu")]
    [InlineData("auto", 1, "", "auto")]
    [InlineData("auto", null, "cuda:0 cuda:1", "auto")]
    public void The_local_rank_picks_the_GPU(string asked, int? localRank, string gpus, string expected) =>
        Assert.Equal(expected,
            new ShardPlace(7, 8, localRank).Device(asked, () => gpus.Split(' ', StringSplitOptions.RemoveEmptyEntries)));

    private static ShardPlace Detect(string environment, Func<int, string> parentTitle = null) =>
        ShardPlace.Parse("auto", environment.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault, parentTitle);
}
