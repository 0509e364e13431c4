/*
 * FMI 2.0 co-simulation around the model. The model has a clock of its own, which ticks every SAMPLE_TIME from the
 * start time. At each tick it reads the inputs and gives new outputs, which hold until the next. So the master may
 * take steps of any size.
 */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"

/* The value references of the real variables: the inputs, the outputs, and the state at the start. */
enum { FIRST_OUTPUT = INPUTS, FIRST_OF_START = FIRST_OUTPUT + OUTPUTS, REALS = FIRST_OF_START + STATE_SIZE };

/* Those of the Boolean parameters. modelDescription.xml lists the ones that mean something for this model. */
enum { START_AT_REST, WAIT_FOR_INPUTS, BOOLEANS };

/* A time within this share of a step counts as that of the tick, since a master's clock gathers rounding errors. */
#define SLACK 1e-4

typedef enum { INSTANTIATED, INITIALIZING, RUNNING, TERMINATED } Phase;

/* All that changes in a simulation. It holds no pointer, so a copy of its bytes is an FMU state. */
typedef struct {
    Phase phase;
    double reals[REALS];
    int booleans[BOOLEANS];
    double start_time;
    double time;
    long long tick;          /* The latest that has been reached, from 0. */
    int has_read_inputs;     /* The master may change a tick's inputs until time moves on from it. */
    double held[INPUTS + 1]; /* The inputs that were read. C has no empty arrays. */
    Model model;
} Simulation;

typedef struct {
    Simulation now;
    fmi2CallbackFunctions callbacks;
    char name[];
} Unit;

static void log_error(const fmi2CallbackFunctions *callbacks, fmi2String name, const char *message)
{
    if (callbacks->logger)
        callbacks->logger(callbacks->componentEnvironment, name, fmi2Error, "logStatusError", "%s", message);
}

static fmi2Status fail(fmi2Component c, const char *message)
{
    const Unit *unit = c;
    log_error(&unit->callbacks, unit->name, message);
    return fmi2Error;
}

static Simulation *simulation_of(fmi2Component c)
{
    return &((Unit *)c)->now;
}

/* The model's clock */

static void start_model(Simulation *s)
{
    double *state = s->reals + FIRST_OF_START;
    const int newest = DELAYS * OUTPUTS;
    if (s->booleans[START_AT_REST]) {
        for (int i = 0; i < newest; i++)
            state[i] = state[newest + i % OUTPUTS];
        for (int i = newest + OUTPUTS; i < STATE_SIZE; i += INPUTS)
            memcpy(state + i, s->held, INPUTS * sizeof(double));
    }
#if FEEDTHROUGH
    MODEL_START(&s->model, state, s->held);
#else
    MODEL_START(&s->model, state);
#endif
}

static void step_model(Model *model, const double *inputs, double *outputs)
{
#if INPUTS > 0
    MODEL_STEP(model, inputs, outputs);
#else
    (void)inputs;
    MODEL_STEP(model, outputs);
#endif
}

/* With feedthrough, a tick's outputs are only settled here, once its own inputs are. */
static void read_inputs(Simulation *s)
{
    memcpy(s->held, s->reals, INPUTS * sizeof(double));
    s->has_read_inputs = 1;
    if (s->tick == 0)
        start_model(s);
    else if (FEEDTHROUGH)
        step_model(&s->model, s->held, s->reals + FIRST_OUTPUT);
}

static void reach_next_tick(Simulation *s)
{
    s->tick++;
    s->has_read_inputs = 0;
    if (!FEEDTHROUGH)
        step_model(&s->model, s->held, s->reals + FIRST_OUTPUT);
}

/* Brings the outputs up to date with the variables that the master may still change. */
static void refresh_outputs(Simulation *s)
{
    double *outputs = s->reals + FIRST_OUTPUT;
    if (s->tick == 0) {
        memcpy(outputs, s->reals + FIRST_OF_START + DELAYS * OUTPUTS, OUTPUTS * sizeof(double));
    } else if (FEEDTHROUGH && !s->has_read_inputs && !s->booleans[WAIT_FOR_INPUTS]) {
        Model trial = s->model;
        step_model(&trial, s->reals, outputs);
    }
}

FMI2_Export fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean never_goes_back)
{
    Simulation *s = simulation_of(c);
    (void)never_goes_back;
    if (s->phase != RUNNING)
        return fail(c, "A step must come after the initialization and before the termination.");
    if (!isfinite(time + step) || step < 0 || time < s->time - SLACK * SAMPLE_TIME)
        return fail(c, "A step must go forward from the end of the last. To go back, restore an FMU state.");

    s->time = time + step;
    double ticks = (s->time - s->start_time) / SAMPLE_TIME;
    while (ticks > (double)s->tick + SLACK) {
        if (!s->has_read_inputs)
            read_inputs(s);
        if (ticks < (double)s->tick + 1 - SLACK)
            break;
        reach_next_tick(s);
    }

    refresh_outputs(s);
    for (int i = 0; i < OUTPUTS; i++) {
        if (!isfinite(s->reals[FIRST_OUTPUT + i]))
            return fail(c, "The forecast has overflowed. Keep the start and the inputs near those of the data.");
    }
    return fmi2OK;
}

/* The life of an instance */

FMI2_Export const char *fmi2GetTypesPlatform(void)
{
    return fmi2TypesPlatform;
}

FMI2_Export const char *fmi2GetVersion(void)
{
    return fmi2Version;
}

FMI2_Export fmi2Status fmi2Reset(fmi2Component c)
{
    Simulation *s = simulation_of(c);
    memset(s, 0, sizeof *s);
    s->phase = INSTANTIATED;
    memcpy(s->reals, start_values, sizeof s->reals);
    return fmi2OK;
}

FMI2_Export fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
    const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logs)
{
    (void)resources, (void)visible, (void)logs;
    if (!name || !callbacks)
        return NULL;
    if (type != fmi2CoSimulation || !guid || strcmp(guid, MODEL_GUID) != 0) {
        log_error(callbacks, name, "This FMU is for co-simulation, with the GUID of its own modelDescription.xml.");
        return NULL;
    }
    Unit *unit = malloc(sizeof *unit + strlen(name) + 1);
    if (!unit) {
        log_error(callbacks, name, "There is not enough memory for an instance.");
        return NULL;
    }
    memcpy(&unit->callbacks, callbacks, sizeof *callbacks);
    memcpy(unit->name, name, strlen(name) + 1);
    fmi2Reset(unit);
    return unit;
}

FMI2_Export void fmi2FreeInstance(fmi2Component c)
{
    free(c);
}

/* Only errors are logged, and they always are. */
FMI2_Export fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean logs, size_t n, const fmi2String categories[])
{
    (void)c, (void)logs, (void)n, (void)categories;
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
    fmi2Real start_time, fmi2Boolean has_stop_time, fmi2Real stop_time)
{
    Simulation *s = simulation_of(c);
    (void)has_tolerance, (void)tolerance, (void)has_stop_time, (void)stop_time;
    if (s->phase != INSTANTIATED || !isfinite(start_time))
        return fail(c, "An experiment is set up before the initialization, with a finite start time.");
    s->start_time = start_time;
    s->time = start_time;
    return fmi2OK;
}

static fmi2Status change_phase(fmi2Component c, Phase from, Phase to)
{
    Simulation *s = simulation_of(c);
    if (s->phase != from)
        return fail(c, "The order is: enter the initialization, exit it, take steps, terminate.");
    s->phase = to;
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2EnterInitializationMode(fmi2Component c)
{
    return change_phase(c, INSTANTIATED, INITIALIZING);
}

FMI2_Export fmi2Status fmi2ExitInitializationMode(fmi2Component c)
{
    return change_phase(c, INITIALIZING, RUNNING);
}

FMI2_Export fmi2Status fmi2Terminate(fmi2Component c)
{
    return change_phase(c, RUNNING, TERMINATED);
}

/* Variables */

static const char unknown_variable[] = "No variable of this type has that value reference.";
static const char parameter_is_fixed[] = "A parameter can only be set before the initialization ends.";

FMI2_Export fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t n, fmi2Real values[])
{
    Simulation *s = simulation_of(c);
    refresh_outputs(s);
    for (size_t i = 0; i < n; i++) {
        if (references[i] >= REALS)
            return fail(c, unknown_variable);
        values[i] = s->reals[references[i]];
    }
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t n,
    const fmi2Real values[])
{
    Simulation *s = simulation_of(c);
    for (size_t i = 0; i < n; i++) {
        if (references[i] >= REALS)
            return fail(c, unknown_variable);
        int place = (int)references[i];
        if (place >= FIRST_OUTPUT && place < FIRST_OF_START)
            return fail(c, "An output cannot be set. To choose its first value, set the parameter NAME.start.");
        if (place >= FIRST_OF_START && s->phase > INITIALIZING)
            return fail(c, parameter_is_fixed);
        if (!isfinite(values[i]))
            return fail(c, "An input or a parameter must be a finite number.");
        s->reals[place] = values[i];
    }
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t n,
    fmi2Boolean values[])
{
    for (size_t i = 0; i < n; i++) {
        if (references[i] >= BOOLEANS)
            return fail(c, unknown_variable);
        values[i] = simulation_of(c)->booleans[references[i]];
    }
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t n,
    const fmi2Boolean values[])
{
    Simulation *s = simulation_of(c);
    for (size_t i = 0; i < n; i++) {
        if (references[i] >= BOOLEANS)
            return fail(c, unknown_variable);
        if (s->phase > INITIALIZING)
            return fail(c, parameter_is_fixed);
        s->booleans[references[i]] = values[i] != 0;
    }
    return fmi2OK;
}

/* There are no integers and no strings. */
static fmi2Status access_none(fmi2Component c, const fmi2ValueReference references[], size_t n, const void *values)
{
    (void)references, (void)values;
    return n == 0 ? fmi2OK : fail(c, unknown_variable);
}

FMI2_Export fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference references[], size_t n,
    fmi2Integer values[])
{
    return access_none(c, references, n, values);
}

FMI2_Export fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference references[], size_t n,
    const fmi2Integer values[])
{
    return access_none(c, references, n, values);
}

FMI2_Export fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference references[], size_t n,
    fmi2String values[])
{
    return access_none(c, references, n, values);
}

FMI2_Export fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference references[], size_t n,
    const fmi2String values[])
{
    return access_none(c, references, n, values);
}

/* FMU states */

static fmi2Status copy_to_state(fmi2Component c, const void *bytes, fmi2FMUstate *state)
{
    if (!*state)
        *state = malloc(sizeof(Simulation));
    if (!*state)
        return fail(c, "There is not enough memory for an FMU state.");
    memcpy(*state, bytes, sizeof(Simulation));
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state)
{
    return copy_to_state(c, simulation_of(c), state);
}

FMI2_Export fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state)
{
    if (!state)
        return fail(c, "The FMU state is null.");
    memcpy(simulation_of(c), state, sizeof(Simulation));
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state)
{
    (void)c;
    if (state) {
        free(*state);
        *state = NULL;
    }
    return fmi2OK;
}

/* A serialized state starts with the GUID, so that another model's is not taken for it. */
enum { SERIALIZED_SIZE = sizeof MODEL_GUID + sizeof(Simulation) };

FMI2_Export fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size)
{
    (void)c, (void)state;
    *size = SERIALIZED_SIZE;
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size)
{
    if (!state || size < SERIALIZED_SIZE)
        return fail(c, "The FMU state is null, or its buffer is too small.");
    memcpy(bytes, MODEL_GUID, sizeof MODEL_GUID);
    memcpy(bytes + sizeof MODEL_GUID, state, sizeof(Simulation));
    return fmi2OK;
}

FMI2_Export fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
    fmi2FMUstate *state)
{
    if (size != SERIALIZED_SIZE || memcmp(bytes, MODEL_GUID, sizeof MODEL_GUID) != 0)
        return fail(c, "These bytes are not a state of this FMU.");
    *state = NULL;
    return copy_to_state(c, bytes + sizeof MODEL_GUID, state);
}

/* Status. A step is never left pending or cut short, so there is little to tell. */

FMI2_Export fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value)
{
    *value = simulation_of(c)->time;
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

FMI2_Export fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value)
{
    (void)c;
    *value = 0;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

FMI2_Export fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value)
{
    (void)c, (void)kind, (void)value;
    return fmi2Discard;
}

FMI2_Export fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value)
{
    (void)c, (void)kind, (void)value;
    return fmi2Discard;
}

FMI2_Export fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value)
{
    (void)c, (void)kind, (void)value;
    return fmi2Discard;
}

/* The standard asks for these functions even where modelDescription.xml does not offer them. */

FMI2_Export fmi2Status fmi2CancelStep(fmi2Component c)
{
    return fail(c, "This FMU does not run asynchronously, so there is no step to cancel.");
}

FMI2_Export fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t n,
    const fmi2Integer orders[], const fmi2Real values[])
{
    (void)references, (void)orders, (void)values;
    return n == 0 ? fmi2OK : fail(c, "This FMU does not interpolate its inputs.");
}

FMI2_Export fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t n,
    const fmi2Integer orders[], fmi2Real values[])
{
    (void)references, (void)orders, (void)values;
    return n == 0 ? fmi2OK : fail(c, "This FMU does not give the derivatives of its outputs.");
}

FMI2_Export fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[],
    size_t n_unknowns, const fmi2ValueReference knowns[], size_t n_knowns, const fmi2Real seeds[], fmi2Real slopes[])
{
    (void)unknowns, (void)n_unknowns, (void)knowns, (void)n_knowns, (void)seeds, (void)slopes;
    return fail(c, "This FMU does not give directional derivatives.");
}
