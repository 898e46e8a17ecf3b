/* The memory behind uw_flow_tangent. */
#ifndef UW_FLOW_TANGENT_H
#define UW_FLOW_TANGENT_H

#include "solver/flow/flow.h"

/* Call it on all ranks. Frees the complex copy of the flow's records, which uw_flow_tangent keeps
 * for its next call. */
void uw_flow_release_tangent(uw_flow *flow);

#endif
