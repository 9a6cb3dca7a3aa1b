using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>What a driver can do to a session, and what other libraries of the process can.</summary>
public sealed partial class FaultTests : DoubleTest
{
    private const int Megabyte = (1 << 20) / sizeof(double);

    [SkippableFact]
    public void Refused_ptx_is_reported_with_the_compilers_log()
    {
        Set("REPLACE", "mul.lo.s32");
        Set("WITH", "wobble.s32");
        string message = Assert.Throws<DeviceException>(() => Error(Open(), WorkKind.Mean)).Message;
        Assert.Matches(@"^cuda:0 .* could not compile Kernel_\w+ \(a PTX JIT.*lacks the instruction wobble\.s32", message);
        Assert.DoesNotContain('\0', message);
    }

    [SkippableFact]
    public void Idle_models_give_way_on_a_card_that_others_have_filled()
    {
        DeviceSession session = Open();
        Set("FREE_KB", "2500");
        List<string> uploads = [];
        foreach (string owner in (string[])["a", "b", "a", "c", "a", "b"])
            session.Run(() => session.Memory.Keep(owner, "part", Megabyte, _ => uploads.Add(owner)), default);
        Assert.Equal(["a", "b", "c", "b"], uploads);
    }

    /// <summary>Memory that is free may be in pieces, or taken by another process in the meantime.</summary>
    [SkippableFact]
    public void Idle_models_give_way_to_an_allocation_that_is_refused()
    {
        DeviceSession session = Open();
        session.Run(() => session.Memory.Keep("a", "part", Megabyte, _ => { }), default);
        Set("FAIL", "cuMemAlloc_v2:2");
        var refusal = Assert.Throws<DeviceException>(() => session.Run(() => session.Memory.Allocate(Megabyte), default));
        Assert.Contains("needs 1 MB more", refusal.Message);
        Assert.Equal(0, Counted("buffers"));
        Set("FAIL", "");
        AssertWorks(session);
    }

    [SkippableFact]
    public void Chunks_are_cut_to_the_memory_that_is_free()
    {
        Set("FREE_KB", "4096");
        var workload = new Workload(Host, Correlations.Family.Gaussian, 40, 2);
        Assert.InRange(workload.Error(WorkKind.Mse, 12_000, new DeviceBackend(Open(), Host), Host, default), 0, 1e-10);
    }

    [SkippableFact]
    public void A_likelihood_that_the_free_memory_cannot_hold_goes_to_the_host()
    {
        Set("FREE_KB", "256");
        var workload = new Workload(Host, Correlations.Family.Gaussian, 200, 2);
        Assert.InRange(workload.Error(WorkKind.Likelihood, 2, new DeviceBackend(Open(), Host), Host, default), 0, 1e-10);
    }

    [SkippableFact]
    public void The_members_of_several_responses_stay_from_one_batch_to_the_next()
    {
        DeviceSession session = Open();
        object[] parts = [.. Enumerable.Range(0, 5 * 12 * 2).Select(_ => new object())];
        int uploads = 0;
        foreach (object part in parts.Concat(parts))
            session.Run(() => session.Memory.Keep(part, "part", 1, _ => uploads++), default);
        Assert.Equal(parts.Length, uploads);
    }

    [SkippableTheory, InlineData(2), InlineData(801)]
    public void A_refused_page_lock_leaves_pageable_copies(int status)
    {
        Set("FAIL", $"cuMemHostRegister_v2:{status}");
        using (DeviceSession session = Open())
            AssertWorks(session);
        Assert.True(Counted("pageable copies") > 0);
        AssertNothingIsLeft();
    }

    [SkippableFact]
    public void A_sound_session_locks_its_pages_and_leaves_nothing()
    {
        using (DeviceSession session = Open())
            AssertWorks(session);
        Assert.Equal(0, Counted("pageable copies"));
        AssertNothingIsLeft();
    }

    [SkippableTheory]
    [InlineData("cuLaunchKernel:2", "0"), InlineData("cuLaunchKernel:2", "1"), InlineData("cuStreamSynchronize:1", "1")]
    [InlineData("cuMemAlloc_v2:2", "1"), InlineData("cuModuleLoadDataEx:1", "1"), InlineData("cuMemHostRegister_v2:1", "1")]
    public void A_lost_device_gives_its_context_back_at_once(string call, string failsBinding)
    {
        Set("LOSS_FAILS_BINDING", failsBinding);
        Set("LOSE", call);
        Lose();
        AssertNothingIsLeft();

        [MethodImpl(MethodImplOptions.NoInlining)]
        void Lose()
        {
            var session = new DeviceSession(Card);
            string message = Assert.Throws<DeviceException>(() => Error(session, WorkKind.Mse)).Message;
            Assert.Contains("reported 'the launch timed out", message);
            Assert.Equal(Before.Held, TestDriver.Ledger.Held);
            Assert.Equal(message, Assert.Throws<DeviceException>(() => Error(session, WorkKind.Mse)).Message);
            session.Dispose();
        }
    }

    [SkippableTheory, InlineData(true), InlineData(false)]
    public void A_device_lost_while_idle_is_closed_or_collected_quietly(bool isDisposed)
    {
        Set("LOSS_FAILS_BINDING", "1");
        Abandon();
        AssertNothingIsLeft();

        [MethodImpl(MethodImplOptions.NoInlining)]
        void Abandon()
        {
            var session = new DeviceSession(Card);
            Error(session, WorkKind.Mean);
            Set("LOSE", "cuCtxSynchronize:1");
            session.Run(() => Assert.NotEqual(0, cuCtxSynchronize()), default);
            if (isDisposed)
                session.Dispose();
        }
    }

    [SkippableFact]
    public void Under_auto_the_host_finishes_what_a_lost_card_began()
    {
        var warnings = new WarningList();
        DeviceSession session = Open();
        using var auto = new AutoBackend(Host, 1, () => new(1e13, 1e13, () => new DeviceBackend(session, Host)), warnings);
        Set("LOSE", "cuLaunchKernel:2");
        Assert.Equal(0, new Workload(Host, Correlations.Family.Gaussian, 9, 2).Error(WorkKind.Mse, 3, auto, Host, default));
        Assert.Matches("timed out.* The host does the work instead", Assert.Single(warnings.Items));
        AssertNothingIsLeft();
    }

    [SkippableFact]
    public void Another_library_may_use_the_thread_between_calls()
    {
        DeviceSession session = Open();
        Error(session, WorkKind.Mean);
        Assert.Equal(0, cuCtxCreate_v2(out nint theirs, 0, 0));
        Assert.InRange(Error(session, WorkKind.Mean), 0, 1e-10);
        Assert.Equal(theirs, Current());
        Assert.Equal(0, cuCtxDestroy_v2(theirs));
        Assert.Equal(0, Current());
        Assert.Empty(Violations);
    }

    [SkippableFact]
    public void Another_librarys_stack_of_contexts_is_as_it_was()
    {
        Assert.Equal(0, cuCtxCreate_v2(out nint lower, 0, 0));
        Assert.Equal(0, cuCtxCreate_v2(out nint upper, 0, 0));
        DeviceSession one = Open(), other = Open();
        foreach (Action step in (Action[])[() => Error(one, WorkKind.Mean), one.Dispose, other.Dispose])
        {
            step();
            Assert.Equal(upper, Current());
        }
        Assert.Equal(0, cuCtxDestroy_v2(upper));
        Assert.Equal(lower, Current());
        Assert.Equal(0, cuCtxDestroy_v2(lower));
        AssertNothingIsLeft();
    }

    private static nint Current()
    {
        Assert.Equal(0, cuCtxGetCurrent(out nint context));
        return context;
    }

    private static void AssertWorks(DeviceSession session) =>
        Assert.All([WorkKind.Assembly, WorkKind.Mse], kind => Assert.InRange(Error(session, kind), 0, SelfTest.Bound(kind)));

    [LibraryImport(TestDriver.Library)]
    private static partial int cuCtxCreate_v2(out nint context, int flags, int device);

    [LibraryImport(TestDriver.Library)]
    private static partial int cuCtxDestroy_v2(nint context);

    [LibraryImport(TestDriver.Library)]
    private static partial int cuCtxGetCurrent(out nint context);

    [LibraryImport(TestDriver.Library)]
    private static partial int cuCtxSynchronize();

    /// <summary>A finalizer that threw would end the process here.</summary>
    private void AssertNothingIsLeft()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Assert.Equal(Before.Held, TestDriver.Ledger.Held);
        Assert.Equal(0, Current());
        Assert.Empty(Violations);
    }
}
