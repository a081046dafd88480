namespace Centile.Jobs;

/// <summary>
/// Turns forecasts of work, and the work that engines count as they do it, into reports of progress. It changes no
/// result.
/// </summary>
/// <remarks>
/// Work is booked by kind and not by place, since doses are computed wherever they are first needed. What a stage was
/// expected to do and has not done is dropped when the next begins.
/// </remarks>
internal sealed class WorkMeter
{
    private const double ReportSeconds = 0.1;

    /// <summary>Work that is overdue is expected to go on for this share of the time that it has had.</summary>
    private const double OverdueShare = 0.1;

    /// <summary>Some thirty years, which keeps the estimate of absurd work inside a time span.</summary>
    private const double MostSeconds = 1e9;

    private readonly Lock gate = new();
    private readonly TimeProvider time;
    private readonly long started;
    private readonly WorkRates rates;
    private readonly List<WorkSpan> open = [];
    private readonly Dictionary<string, Workload> later = [];

    /// <summary>The time that each kind has had since it last counted anything.</summary>
    private readonly Dictionary<WorkKind, double> uncountedSeconds = [];

    private IProgress<PlanningProgress>? listener;
    private RunSeries runs = new([1]);
    private string? stage;
    private Workload ofStage = Workload.None;
    private bool isSized;
    private double chargedAt;
    private double reportedAt;
    private double runStartedAt;
    private RisingShare stageShare;
    private RisingShare overallShare;

    public WorkMeter(int cores, TimeProvider time) =>
        (rates, this.time, started) = (new(cores), time, time.GetTimestamp());

    /// <summary>What has been counted so far, in seconds of one core of the usual machine.</summary>
    public double CountedCost { get; private set; }

    private double Now => (double)(time.GetTimestamp() - started) / time.TimestampFrequency;

    /// <summary>Null ends the reports.</summary>
    public void ReportTo(IProgress<PlanningProgress>? progress)
    {
        lock (gate)
            listener = progress;
    }

    /// <inheritdoc cref="RunSeries"/>
    public void ExpectRuns(IReadOnlyList<double> weights)
    {
        lock (gate)
            (runs, runStartedAt) = (new(weights), Now);
    }

    /// <summary>Reports the end of a run, which after the last is that of all.</summary>
    public void EndRun()
    {
        lock (gate)
        {
            later.Clear();
            if (runs.IsAtLast)
                overallShare = overallShare with { Value = 1 };
            EndStage();
            runs.Finish(isSized ? chargedAt - runStartedAt : null);
            (runStartedAt, isSized) = (chargedAt, false);
            rates.Fade();
        }
    }

    /// <summary>Sets the work of a stage that has not begun.</summary>
    public void ExpectLater(string laterStage, Workload work)
    {
        lock (gate)
            later[laterStage] = work;
    }

    /// <summary>Says that all the run's long stages are expected, so that there is a time left.</summary>
    public void MarkSized()
    {
        lock (gate)
            isSized = true;
    }

    /// <summary>
    /// Ends a stage and begins the next, with the work that it was expected to have unless some is given.
    /// </summary>
    public void Begin(string nextStage, Workload? work = null)
    {
        lock (gate)
        {
            EndStage();
            later.Remove(nextStage, out Workload? expected);
            (stage, ofStage, stageShare) = (nextStage, work ?? expected ?? Workload.None, new(0, chargedAt));
            Report();
        }
    }

    /// <summary>Nothing more is reported until the next begins.</summary>
    public void EndStage()
    {
        lock (gate)
        {
            Charge();
            uncountedSeconds.Clear();
            (string? ended, stage, ofStage) = (stage, null, Workload.None);
            if (ended is not null)
                Send(ended, 1, stageSeconds: 0);
        }
    }

    /// <summary>Sets all that is left of this stage.</summary>
    public void Expect(Workload work)
    {
        lock (gate)
        {
            Charge();
            ofStage = work;
            uncountedSeconds.Remove(WorkKind.Other);
        }
    }

    /// <summary>Replaces a part of what is left of this stage.</summary>
    public void Revise(Workload before, Workload after)
    {
        lock (gate)
            ofStage = ofStage + after - before;
    }

    /// <inheritdoc cref="WorkRates.SetUnitCost"/>
    public void SetUnitCost(WorkKind kind, double seconds)
    {
        lock (gate)
            rates.SetUnitCost(kind, seconds);
    }

    /// <inheritdoc cref="WorkRates.Cost"/>
    public double Cost(Workload work)
    {
        lock (gate)
            return rates.Cost(work);
    }

    /// <summary>Until the span ends its kind is charged for the time, but for that of spans inside it.</summary>
    public WorkSpan Start(WorkKind kind, double units, string? ownStage = null)
    {
        lock (gate)
        {
            if (open is [.., { Kind.IsWhole: true }])
                return WorkSpan.None;
            Charge();
            WorkSpan span = new(this, kind, units, ownStage);
            open.Add(span);
            if (ownStage is not null)
                Report();
            return span;
        }
    }

    /// <summary>
    /// Reports if that is due. Parallel loops call this after each task, so it is cheap when it is not.
    /// </summary>
    public void Pulse()
    {
        if (Now - Volatile.Read(ref reportedAt) < ReportSeconds || !gate.TryEnter())
            return;
        try
        {
            Report();
        }
        finally
        {
            gate.Exit();
        }
    }

    /// <summary>For <see cref="WorkSpan"/>.</summary>
    public void Count(WorkSpan span, double units, bool isMeasured)
    {
        lock (gate)
        {
            Book(span, units, isMeasured);
            if (span.Stage is not null && span.UnitsLeft <= 0)
                Report();
            else
                Pulse();
        }
    }

    /// <summary>For <see cref="WorkSpan"/>. It reports nothing, since an exception may be under way.</summary>
    public void End(WorkSpan span)
    {
        lock (gate)
        {
            Book(span, span.UnitsLeft, isMeasured: true);
            open.Remove(span);
        }
    }

    private void Book(WorkSpan span, double units, bool isMeasured)
    {
        Charge();
        uncountedSeconds.Remove(span.Kind, out double seconds);
        Workload done = span.Kind.Of(units);
        span.UnitsDone += units;
        ofStage -= done;
        if (!isMeasured)
            return;
        rates.Measure(span.Kind, units, seconds);
        CountedCost += rates.Cost(done);
    }

    private void Charge()
    {
        WorkKind kind = open is [.., var innermost] ? innermost.Kind : WorkKind.Other;
        double now = Now;
        uncountedSeconds[kind] = uncountedSeconds.GetValueOrDefault(kind) + now - chargedAt;
        chargedAt = now;
    }

    private void Report()
    {
        if (stage is null)
            return;
        Charge();
        double stageSeconds = ofStage.Kinds.Union(open.Select(span => span.Kind)).Sum(SecondsLeftInStage);
        stageShare = stageShare.At(chargedAt, stageSeconds);
        if (open.FindLast(span => span.Stage is not null) is { } named)
            Send(named.Stage!, named.Fraction, stageSeconds);
        else
            Send(stage, stageShare.Value, stageSeconds);
    }

    private double SecondsLeftInStage(WorkKind kind)
    {
        double units = Math.Max(ofStage[kind], open.Where(span => span.Kind == kind).Sum(span => span.UnitsLeft));
        double spentSeconds = uncountedSeconds.GetValueOrDefault(kind);
        return Math.Max(rates.Seconds(kind, units) - spentSeconds, OverdueShare * spentSeconds);
    }

    private void Send(string name, double fraction, double stageSeconds)
    {
        Workload rest = Workload.Sum(later.Values);
        double? ofRun = isSized ? stageSeconds + rest.Kinds.Sum(kind => rates.Seconds(kind, rest[kind])) : null;
        TimeSpan? timeLeft = null;
        if (runs.SecondsLeft(chargedAt - runStartedAt, ofRun) is { } seconds)
        {
            overallShare = overallShare.At(chargedAt, seconds);
            timeLeft = TimeSpan.FromSeconds(Math.Min(seconds, MostSeconds));
        }

        Volatile.Write(ref reportedAt, chargedAt);
        listener?.Report(new(name, fraction) { OverallFraction = overallShare.Value, TimeLeft = timeLeft });
    }

    /// <summary>
    /// A share that spreads what it still lacks over the time left. So it slows when that grows, and neither stands
    /// still nor falls.
    /// </summary>
    private readonly record struct RisingShare(double Value, double AtSeconds)
    {
        public RisingShare At(double nowSeconds, double leftSeconds)
        {
            double passed = nowSeconds - AtSeconds;
            return new(Value + (1 - Value) * passed / (passed + Math.Max(leftSeconds, ReportSeconds)), nowSeconds);
        }
    }
}
